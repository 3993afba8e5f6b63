package endpoints

import (
	"bytes"
	"context"
	"net/http"
	"net/url"
	"slices"
	"sync/atomic"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// maxDatasets is how many datasets' own descriptions are read for one origin, so
// that a site with a dataset for each document does not double the requests.
const maxDatasets = 2

// finder finds endpoints by VoID, for one run. Its maps belong to the goroutine that plans.
type finder struct {
	http     *client.Session
	run      *lookup.Run
	files    map[string]*voidFile // by URL
	datasets map[string]int       // how many of those each origin's documents have named
}

func newFinder(client *client.Client, run *lookup.Run) *finder {
	return &finder{http: client.Open(run.Account), run: run, files: map[string]*voidFile{}, datasets: map[string]int{}}
}

func wellKnown(u *url.URL) *url.URL {
	return &url.URL{Scheme: u.Scheme, Host: u.Host, Path: "/.well-known/void"}
}

// find returns tasks that end by calling then with a node's endpoints, if any. It
// goes by the origin's well-known description, and else by the node's own document.
func (f *finder) find(ask lookup.Ask, documents lookup.Documents, then func([]protocol.Address) []lookup.Task) []lookup.Task {
	iri := f.run.Terms.Term(ask.Node).Value()
	u, err := weburl.ParseURL(iri)
	if err != nil {
		return then(nil)
	}
	return f.file(wellKnown(u)).after(ask, func(d description) []lookup.Task {
		if found := d.covering(iri, u.Host); len(found) > 0 {
			return then(found)
		}
		if said, inHand := documents.VoID(ask.Node); inHand {
			return f.inDataset(ask, u, said, then)
		}
		task, _ := documents.Task(ask) // a URL always has one
		return []lookup.Task{lookup.After(task, func(bool) []lookup.Task {
			said, _ := documents.VoID(ask.Node)
			return f.inDataset(ask, u, said, then)
		})}
	})
}

// inDataset goes by the first dataset that the document for u says that it is in.
func (f *finder) inDataset(ask lookup.Ask, u *url.URL, said []rdf.Triple, then func([]protocol.Address) []lookup.Task) []lookup.Task {
	i := slices.IndexFunc(said, func(t rdf.Triple) bool { return t.Predicate == inDataset })
	if i < 0 {
		return then(nil)
	}
	name := said[i].Object
	found := describe(said).of(name)
	at, err := weburl.ParseURL(name.Value())
	if len(found) > 0 || err != nil {
		return then(found)
	}
	if origin := weburl.Origin(u); f.files[at.String()] == nil {
		if f.datasets[origin]++; f.datasets[origin] > maxDatasets {
			return then(nil)
		}
	}
	return f.file(at).after(ask, func(d description) []lookup.Task { return then(d.of(name)) })
}

// found returns the endpoints for an IRI in its origin's description, and whether that has been read.
func (f *finder) found(iri string) (_ []protocol.Address, read bool) {
	u, err := weburl.ParseURL(iri)
	if err != nil {
		return nil, false
	}
	if d := f.file(wellKnown(u)).read.Load(); d != nil {
		return d.covering(iri, u.Host), true
	}
	return nil, false
}

func (f *finder) file(u *url.URL) *voidFile {
	key := u.String()
	if f.files[key] == nil {
		f.files[key] = &voidFile{finder: f, url: u, memo: newMemo(f.http, u)}
	}
	return f.files[key]
}

// voidFile is a URL that may hold a description. It is a lane of its own, whose
// tasks share one key, so that all who wait for it are served by one request.
type voidFile struct {
	*finder
	url  *url.URL
	memo memo
	read atomic.Pointer[description]
}

// after returns tasks that end by calling then with the description.
func (v *voidFile) after(ask lookup.Ask, then func(description) []lookup.Task) []lookup.Task {
	if _, ok := v.InHand(ask); ok {
		return then(*v.read.Load())
	}
	return []lookup.Task{{Ask: ask, Lane: v, Then: func(lookup.Ask, lookup.Result) []lookup.Task { return then(*v.read.Load()) }}}
}

// nothingRead is the result of every task: a description says nothing about a
// node, so it must not hide that all the node's real look-ups failed.
var nothingRead = lookup.Result{Aside: true}

func (v *voidFile) Name() string { return v.url.String() }

func (v *voidFile) Capacity() lookup.Capacity { return v.http.Capacity(v.http.Host(v.url.String())) }

func (v *voidFile) InHand(lookup.Ask) (lookup.Result, bool) {
	if v.read.Load() == nil {
		if triples, ok := v.memo.recall(v.memo.voidKey()); ok {
			v.read.Store(new(describe(triples)))
		}
	}
	return nothingRead, v.read.Load() != nil
}

// LookUp leaves no gap: most hosts have no description, and a step that stays
// without an endpoint has a note or a gap of its own.
func (v *voidFile) LookUp(ctx context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	var triples []rdf.Triple
	resp, final, err := v.http.Get(ctx, client.Request{URL: v.url, Header: http.Header{"Accept": {syntax.Accept}}})
	switch why := client.AsError(err); {
	case err == nil:
		reserve, release := protocol.Reserver(ctx, v.run.Ledger)
		defer release()
		options := syntax.Options{Reserve: reserve, Base: final.String(), ContentType: resp.Header.Get("Content-Type")}
		_, _ = syntax.Parse(bytes.NewReader(resp.Body), options, func(t rdf.Triple) { // what can be read of it counts
			if t.Predicate == sparqlEndpoint || t.Predicate == uriSpace {
				triples = append(triples, t)
			}
		})
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		v.memo.remember(v.memo.voidKey(), triples, protocol.ProvenanceOf(resp))
	case why == nil:
		return err
	case why.Response != nil && slices.Contains([]source.Reason{source.NotFound, source.Forbidden, source.HTTPError}, why.Reason):
		v.memo.remember(v.memo.voidKey(), nil, protocol.ProvenanceOf(why.Response))
	}
	v.read.Store(new(describe(triples)))
	for i := range asks {
		deliver(i, nothingRead)
	}
	return nil
}
