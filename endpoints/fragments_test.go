package endpoints_test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

const hydra = "http://www.w3.org/ns/hydra/core#"

// fragmentServer has a form with names of its own, and five triples to a page.
type fragmentServer struct {
	graph   []rdf.Triple
	triples bool // it has no syntax for quads
	loops   bool // its second page leads to itself
	deaf    bool // it ignores the pattern
}

func (f fragmentServer) start(t *testing.T) (*testweb.Web, traverse.Options) {
	web := testweb.Start(t, nil, testweb.Options{})
	web.Handle("http://f.example/*", f.serve)
	o := only("tpf@http://f.example/data")
	o.Mirrors = web.Mirrors()
	return web, o
}

func (f fragmentServer) serve(w http.ResponseWriter, r *http.Request) {
	if accept := r.Header.Get("Accept"); strings.Contains(accept, "*/*") || !strings.HasPrefix(accept, "application/n-quads") {
		_, _ = w.Write([]byte("<html><body>A page for people</body></html>"))
		return
	}
	query := r.URL.Query()
	var matches []string
	for _, t := range f.graph {
		fits := true
		for name, term := range map[string]rdf.Term{"s": t.Subject, "p": t.Predicate, "o": t.Object} {
			written := strings.NewReplacer("^^<", "^^", ">", "").Replace(term.Key())
			fits = fits && (f.deaf || !query.Has(name) || query.Get(name) == written)
		}
		if fits {
			matches = append(matches, t.String())
		}
	}
	page, _ := strconv.Atoi(query.Get("page"))
	controls := `<http://f.example/data#set> h:search [ h:template "http://f.example/find?v=1{&s,p,o}" ; h:mapping
		[ h:variable "s" ; h:property rdf:subject ], [ h:variable "p" ; h:property rdf:predicate ], [ h:variable "o" ; h:property rdf:object ] ] .
		<> a h:PartialCollectionView ; h:totalItems 1 .`
	if query.Set("page", strconv.Itoa(page+1)); f.loops {
		query.Set("page", "1")
	}
	if len(matches) > 5*page+5 {
		controls += "<> h:next </find?" + query.Encode() + "> ."
	}
	w.Header().Set("Content-Type", "text/turtle")
	if !f.triples {
		controls = "<#controls> { " + controls + " }"
		w.Header().Set("Content-Type", "application/trig")
	}
	fmt.Fprintf(w, "@prefix h: <%s> . @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .\n%s\n%s\n",
		hydra, controls, strings.Join(matches[min(5*page, len(matches)):min(5*page+5, len(matches))], "\n"))
}

func TestFragmentsGiveTheAnswersOfTheFile(t *testing.T) {
	graph := randomGraph(9, 25, 100)
	for _, triples := range []bool{false, true} {
		web, o := fragmentServer{graph: graph, triples: triples}.start(t)
		for _, path := range append([]string{":p|:q|:r|:s"}, paths...) {
			web.Forget()
			got := agree(t, o, asFile(t, graph), a("n0"), path)
			if hits(web, "/data") != 1 || got.Requests != len(web.Log()) || got.EndpointQueries != got.Requests-1 {
				t.Errorf("%s: the form was read %d times; %+v", path, hits(web, "/data"), got.Report)
			}
		}
	}
}

func TestControlsAreNotDataAndDataIsNotControls(t *testing.T) {
	graph := testweb.Turtle(t, ":view a <"+hydra+"PartialCollectionView> ; <"+hydra+"next> :second .")
	for _, triples := range []bool{false, true} {
		_, o := fragmentServer{graph: graph, triples: triples}.start(t)
		got := agree(t, o, asFile(t, graph), rdf.IRI(hydra+"PartialCollectionView"), "^a/!:z")
		if got.Answers != 2 || got.answers[0].Path()[0].Source != "http://f.example/data" {
			t.Errorf("%s from %v", got.names(), got.answers[0].Path())
		}
	}
}

func TestFragmentsThatCannotBeReadWholeAreGaps(t *testing.T) {
	graph := append(star(a("hub"), 30), testweb.Turtle(t, ":a :p [ :q :b ] .")...)
	for _, c := range []struct {
		server fragmentServer
		start  rdf.Term
		path   string
		gap    string
	}{
		{fragmentServer{graph: graph, loops: true}, a("hub"), "^:p", "loop"},
		{fragmentServer{graph: graph, deaf: true}, a("a"), ":p", "did not understand"},
		{fragmentServer{graph: graph}, a("a"), ":p/:q", "blank node"},
	} {
		_, o := c.server.start(t)
		if got := query(t, o, c.start, c.path); got.GapCount != 1 || !strings.Contains(got.Gaps[0].Detail, c.gap) || got.Requests > 4 {
			t.Errorf("%s: %+v", c.gap, got.Report)
		}
	}
	for url, gap := range map[string]string{"http://f.example/data": "is this a fragments server?", "http://f.example/find": "none of the controls"} {
		web, o := fragmentServer{graph: graph}.start(t)
		web.Serve(url, "text/turtle", "<a> <b> <c> .")
		if got := query(t, o, a("hub"), "^:p"); got.err == nil || !strings.Contains(got.err.Error(), gap) {
			t.Errorf("%s: %+v", gap, got.Report)
		}
	}
}

func TestAWarmRunNeedsNotEvenTheForm(t *testing.T) {
	web, o := fragmentServer{graph: star(a("hub"), 12)}.start(t)
	o.CacheDir = t.TempDir()
	query(t, o, a("hub"), "^:p/:name")
	web.Close()
	if got := query(t, o, a("hub"), "^:p/:name"); !got.Complete || got.Answers != 12 || got.Requests > 0 {
		t.Errorf("%+v", got.Report)
	}
}
