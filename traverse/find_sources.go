package traverse

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/algo/naming"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/demo"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/nameservice"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
)

// demoGraphs stand in for a search service of the sample web.
var demoGraphs = sync.OnceValue(func() (graphs []lookup.Local) {
	all := demo.Graphs()
	for _, host := range slices.Sorted(maps.Keys(all)) {
		graphs = append(graphs, local.FromTriples(host, all[host]))
	}
	return graphs
})

// search asks each source in the way that it can answer. Its error ends the run.
func (f *finder) search() error {
	if f.In != "" {
		return f.askService(f.In)
	}
	o := &f.engine.options
	graphs, opaque := f.localGraphs()
	for _, g := range graphs {
		found, err := naming.FindLocal(f.Ctx, g.View(), f.text, f.languages, f.limit+1)
		if err != nil {
			return err
		}
		f.found = append(f.found, found...)
	}
	var services, scanned []string
	if service := nameservice.For(f.Hints...); service != "" && o.ReadsWeb() && !o.Demo {
		services = append(services, service)
	}
	for _, address := range o.Endpoints {
		switch service := nameservice.InPlaceOf(address); {
		case service != "":
			services = append(services, service)
		case strings.HasPrefix(address, "tpf@"):
			opaque = true
		default:
			scanned = append(scanned, address)
		}
	}
	for _, service := range slices.Compact(slices.Sorted(slices.Values(services))) {
		if err := f.askService(service); err != nil {
			return err
		}
	}
	if opaque || len(scanned) > 0 {
		return f.askSources(scanned)
	}
	return nil
}

// localGraphs returns the sources that are graphs in memory or on disk, and whether a program has given any other.
func (f *finder) localGraphs() (graphs []lookup.Local, others bool) {
	e := f.engine
	if e.graph != nil {
		graphs = append(graphs, e.graph)
	}
	for _, src := range e.options.Sources {
		if g, ok := lookup.Of(src).(lookup.Local); ok {
			graphs = append(graphs, g)
		} else {
			others = true
		}
	}
	if e.options.Demo {
		graphs = append(graphs, demoGraphs()...)
	}
	return graphs, others
}

func (f *finder) askService(in string) error {
	account := lookup.NewAccount(f.Ledger, 1)
	if !f.Options.Untrusted {
		account.Named = []string{in}
	}
	session := f.engine.httpClient().Open(account)
	// More are asked for than are wanted, since an exact match may not be among a service's first.
	limit := min(max(2*f.limit, 20), nameservice.MaxHits)
	hits, err := nameservice.Search(f.Ctx, session, in, nameservice.Query{Text: f.text, Language: f.languages.Primary()[0], Limit: limit})
	name := weburl.MaskKeys(weburl.Redact(in))
	for _, hit := range hits {
		found := f.judge(hit, name)
		if found.Match != label.Exact {
			found.Match = label.Words
		}
		f.found = append(f.found, found)
	}
	if len(hits) >= limit && !f.resolving {
		return ledger.StopLimit
	}
	return f.gap(err, name)
}

func (f *finder) judge(hit nameservice.Hit, source string) naming.Found {
	found := naming.Found{Node: hit.Node, Name: hit.Label, Label: hit.Label, Description: hit.Description, Source: source}
	for _, name := range hit.Names {
		if match := label.Compare(label.Fold(f.text), label.Fold(name)); match > found.Match {
			found.Name, found.Match = name, match
		}
	}
	return found
}

// gap records the failure of a source, and returns any other error.
func (f *finder) gap(err error, source string) error {
	failure := client.AsError(err)
	if failure == nil {
		return err
	}
	gap := failure.Gap("")
	gap.URL = cmp.Or(gap.URL, source)
	f.Ledger.Gap(gap)
	f.failure = cmp.Or(f.failure, gap.Err())
	return nil
}

// askSources goes from what is quick at any server to what is slow at a large one, and stops when it has enough.
func (f *finder) askSources(endpoints []string) error {
	spelt, err := naming.FindSpelt(f.Work, f.text, f.languages)
	f.found = append(f.found, spelt...)
	if gaps, _ := f.Ledger.Gaps(); len(gaps) > 0 {
		f.failure = cmp.Or(f.failure, gaps[0].Err())
	}
	var scanners []scanner
	for _, address := range endpoints {
		endpoint, err := sparqlclient.Open(f.engine.httpClient(), f.Lookups, address, true)
		if err != nil {
			return err
		}
		scanners = append(scanners, scanner{&nameservice.Scanner{Endpoint: endpoint}, f.engine.httpClient().Open(f.Lookups.Account).Public(weburl.Redact(address))})
	}
	scans := []label.Match{label.Prefix, label.Words}
	if f.resolving {
		scans[0] = label.Exact
	}
	for _, least := range scans {
		if matches := f.matches(); err != nil || len(matches) > f.limit || f.resolving && len(matches) > 0 && matches[0].Exact {
			break
		}
		scanners = slices.DeleteFunc(scanners, func(s scanner) (failed bool) {
			gaps := f.Ledger.GapCount()
			if err == nil {
				err = f.scan(s, least)
			}
			return f.Ledger.GapCount() > gaps
		})
	}
	if err == nil || errors.Is(err, ledger.StopLimit) {
		f.countLinks()
	}
	return err
}

type scanner struct {
	*nameservice.Scanner
	name string
}

func (f *finder) scan(s scanner, least label.Match) error {
	hits, cut, err := s.Scan(f.Ctx, f.text, least)
	for _, hit := range hits {
		if found := f.judge(hit, s.name); found.Match != label.NoMatch {
			f.found = append(f.found, found)
		}
	}
	if cut {
		return ledger.StopLimit
	}
	return f.gap(err, s.name)
}

// countLinks has the endpoints say how well linked the nodes are. If they cannot, the order is only poorer.
func (f *finder) countLinks() {
	const most = 1000
	matcher := graph.MatcherOf(f.View)
	if matcher == nil || len(f.matches()) < 2 {
		return
	}
	nodes := make([]graph.ID, len(f.found))
	for i, found := range f.found {
		nodes[i] = f.View.ID(found.Node)
	}
	distinct := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(nodes))), func(node graph.ID) bool { return !matcher.Covers(node) })
	degrees, err := matcher.Degrees(f.Ctx, distinct, graph.NewFilter(f.View, graph.AllLabels()), most)
	for i, node := range nodes {
		if at, ok := slices.BinarySearch(distinct, node); ok && err == nil {
			f.found[i].Degree = degrees[at]
		}
	}
}
