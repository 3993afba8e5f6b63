package traverse

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/eval"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// onlyEndpoint returns the SPARQL endpoint that is the engine's only source, or the zero Term.
func (e *Engine) onlyEndpoint() rdf.Term {
	o := &e.options
	if o.ReadsWeb() || len(o.Data)+len(o.Sources) > 0 || len(o.Endpoints) != 1 || !weburl.IsWeb(o.Endpoints[0]) {
		return rdf.Term{}
	}
	return rdf.IRI(weburl.MaskKeys(weburl.Redact(o.Endpoints[0])))
}

// checkReach refuses a stranger's query that would reach more than the links of the sources do.
func (e *Engine) checkReach(p *sparql.Plan) (err error) {
	q := p.Query
	if e.options.ReadsWeb() {
		return nil
	}
	q.Root.Walk(func(part *algebra.Pattern) {
		if part.Kind == algebra.Service && err == nil {
			err = q.ErrorAt(part.Offset, "SERVICE is not allowed here, since this server does not read the Web")
		}
	})
	// Some servers undo these escapes before they parse, so one could end a comment or a string.
	if at := strings.Index(strings.ReplaceAll(q.Text, `\U`, `\u`), `\u`); at >= 0 && !p.Endpoint.IsZero() && (p.Delegated || p.NamesGraphs) {
		return q.ErrorAt(at, "with GRAPH or FROM this server takes no such escape; write the character itself")
	}
	return err
}

// outside implements [eval.Outside] for one run.
type outside struct {
	*work
	query     *SPARQL
	lookups   *lookup.Run
	endpoints map[rdf.Term]*sparqlclient.Endpoint
	data      graph.Whole // of the files that stand beside other sources
	opened    int         // files
}

func (o *outside) run() *lookup.Run {
	if o.lookups == nil {
		if o.lookups = o.Lookups; o.lookups == nil {
			o.lookups = o.NewLookups()
		}
	}
	return o.lookups
}

func (o *outside) endpoint(name rdf.Term) (_ *sparqlclient.Endpoint, err error) {
	if known := o.endpoints[name]; known != nil {
		return known, nil
	}
	// The user who writes an endpoint's address means to use its API. Any other is a link.
	address, api := name.Value(), !o.Options.Untrusted && slices.ContainsFunc(o.Question.Named, func(t rdf.Term) bool {
		return t.Kind() == rdf.KindIRI && weburl.Redact(t.Value()) == weburl.Redact(name.Value())
	})
	if name == o.engine.onlyEndpoint() {
		address, api = o.engine.options.Endpoints[0], true
	}
	if o.endpoints == nil {
		o.endpoints = map[rdf.Term]*sparqlclient.Endpoint{}
	}
	o.endpoints[name], err = sparqlclient.Open(o.engine.httpClient(), o.run(), address, api)
	return o.endpoints[name], err
}

func (o *outside) Select(ctx context.Context, name rdf.Term, query string) (result eval.Result, err error) {
	if o.Ledger.TriplesSpent() {
		return result, ledger.StopMaxTriples
	}
	var answer *sparqlclient.Result
	endpoint, err := o.endpoint(name)
	if err == nil {
		answer, err = endpoint.Select(ctx, query)
	}
	if why := client.AsError(err); why != nil {
		refusal := sparqlclient.AsRefusal(err)
		return eval.Result{Gap: new(why.Gap("")), Divisible: refusal != nil && refusal.Smaller}, nil
	} else if err != nil {
		return result, err
	}
	for _, row := range answer.Rows {
		result.Rows = append(result.Rows, row)
	}
	if result.Divisible = answer.Cut; answer.Cut {
		result.Gap = &ledger.Gap{URL: weburl.MaskKeys(weburl.Redact(name.Value())), Reason: source.Truncated,
			Detail: "the endpoint cut its answer short; narrow that part of the query, or give it a LIMIT"}
	}
	return result, nil
}

func (*outside) Constant(t rdf.Term) (string, bool) { return sparqlclient.Constant(t) }

func (o *outside) Read(ctx context.Context, name rdf.Term, each func(rdf.Triple, string)) (whole bool, err error) {
	address, q := name.Value(), o.query.query
	missing := func(reason source.Reason, detail string) (bool, error) {
		o.Ledger.Gap(ledger.Gap{Node: rdf.IRI(weburl.Redact(address)).String(), Reason: reason, Detail: detail})
		return false, nil
	}
	if data := o.files(); data != nil {
		if names, _ := data.Graphs(); slices.Contains(names, data.ID(name)) { // one that has lost them has none to find
			return listTriples(ctx, data.Within(data.ID(name)), each)
		}
	}
	switch {
	case strings.HasPrefix(address, "file:") && (!o.query.file || o.Options.Untrusted || !slices.Contains(slices.Concat(q.From, q.FromNamed), name)):
		return missing(source.Forbidden, "only FROM in the user's own query file opens a local file")
	case strings.HasPrefix(address, "file:"):
		return o.readFile(ctx, address, each)
	case !o.engine.options.ReadsWeb():
		return missing(source.NotFound, "the data has no graph of that name, and the run does not read the Web")
	case !weburl.IsWeb(address):
		return missing(source.BadURL, "on the Web a graph is a document, and this is no URL of one")
	case o.Ledger.TriplesSpent():
		return false, ledger.StopMaxTriples
	}
	web, err := deref.New(o.engine.client, deref.Options{Follow: o.engine.options.Follow})
	if err != nil {
		return false, err
	}
	origin := weburl.Redact(address)
	return handle.Get[lookup.DocumentReader](web).ReadDocument(ctx, o.run().Account, address, func(t rdf.Triple) { each(t, origin) })
}

func (o *outside) files() graph.Whole {
	if o.data == nil && o.engine.graph != nil {
		o.data = o.engine.graph.View()
	}
	return o.data
}

func (o *outside) readFile(ctx context.Context, address string, each func(rdf.Triple, string)) (whole bool, err error) {
	u, err := url.Parse(address)
	if err != nil || u.Host != "" && u.Host != "localhost" {
		return false, errors.New("FROM <" + address + "> names no file of this machine")
	}
	path := u.Path
	if filepath.VolumeName(strings.TrimPrefix(path, "/")) != "" {
		path = path[1:]
	}
	file, err := local.Open(ctx, []string{filepath.FromSlash(path)}, o.engine.fileOptions(ctx))
	if err != nil {
		return false, err
	}
	defer file.Close()
	for _, gap := range file.Gaps() {
		o.Ledger.Gap(gap)
	}
	// Each file numbers its blank nodes from the start, and no two graphs share one.
	o.opened++
	own := func(t rdf.Term) rdf.Term {
		return bindings.RenameBlanks(t, func(b rdf.Term) rdf.Term { return rdf.Blank(fmt.Sprintf("from%d_%s", o.opened, b.Value())) })
	}
	return listTriples(ctx, file.View(), func(t rdf.Triple, origin string) {
		each(rdf.Triple{Subject: own(t.Subject), Predicate: t.Predicate, Object: own(t.Object)}, origin)
	})
}

func listTriples(ctx context.Context, data graph.Whole, each func(rdf.Triple, string)) (whole bool, err error) {
	forward := &graph.Filter{Out: graph.Set[graph.ID]{Except: true}}
	next := data.Starts(forward, ctx.Done())
	var arcs []graph.Arc
	for node := next(); node != graph.None && ctx.Err() == nil; node = next() {
		arcs = data.Arcs(arcs[:0], node, forward)
		for _, arc := range arcs {
			each(rdf.Triple{Subject: data.Term(node), Predicate: data.Term(arc.Predicate), Object: data.Term(arc.To)}, data.Origin(arc.Origin))
		}
	}
	return data.Complete(graph.None, forward), errors.Join(data.Err(), context.Cause(ctx))
}

func (o *outside) GraphsOf(t rdf.Triple, origin string) (names []rdf.Term) {
	if data := o.files(); data != nil {
		edge := graph.Edge{From: data.ID(t.Subject), Arc: graph.Arc{Predicate: data.ID(t.Predicate), To: data.ID(t.Object)}}
		for _, name := range data.GraphsOf(nil, edge) {
			names = append(names, data.Term(name))
		}
	}
	if weburl.IsWeb(origin) {
		names = append(names, rdf.IRI(weburl.MaskKeys(origin)))
	}
	return names
}
