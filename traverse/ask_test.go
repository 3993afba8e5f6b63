package traverse_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// The tests write :x for http://a.example/x and b:x for http://b.example/x.
func shortNames() rdf.Prefixes {
	p := rdf.CommonPrefixes()
	p[""], p["b"] = "http://a.example/", "http://b.example/"
	return p
}

func nodeOf(name string) rdf.Term {
	if prefix, local, _ := strings.Cut(name, ":"); prefix == "" || prefix == "b" {
		return rdf.IRI(shortNames()[prefix] + local)
	}
	return rdf.IRI(name)
}

func pathOf(t testing.TB, text string) *automaton.Automaton {
	t.Helper()
	path, err := automaton.Compile(text, shortNames())
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// engineOn returns an engine that reads the test web, and nothing but documents.
func engineOn(t testing.TB, web *testweb.Web, o traverse.Options) *traverse.Engine {
	t.Helper()
	o.Mirrors, o.FallbackMode = web.Mirrors(), traverse.FallbackOff
	engine, err := traverse.New(traverse.Hurried(o))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { engine.Close() })
	return engine
}

type outcome struct {
	answers []traverse.Answer
	traverse.Report
	err error
}

func drain(run *traverse.Run[traverse.Answer]) (o outcome) {
	for answer, err := range run.Answers() {
		if o.err = err; err == nil {
			o.answers = append(o.answers, answer)
		}
	}
	o.Report = run.Report()
	return o
}

func askWeb(t testing.TB, web *testweb.Web, o traverse.Options, start, path string) outcome {
	t.Helper()
	return drain(engineOn(t, web, o).Query(t.Context(), nodeOf(start), pathOf(t, path)))
}

// nodes returns the answers by their short names, sorted.
func (o outcome) nodes() string {
	var names []string
	prefixes := shortNames()
	for _, a := range o.answers {
		names = append(names, prefixes.Shorten(a.Node))
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

// remarks returns the reasons of the gaps and then the kinds of the notes.
func (o outcome) remarks() string {
	var words []string
	for _, gap := range o.Gaps {
		words = append(words, gap.Reason)
	}
	slices.Sort(words)
	for _, note := range o.Notes {
		words = append(words, "+"+note.Kind)
	}
	return strings.Join(words, " ")
}

func (o outcome) expect(t testing.TB, nodes, remarks string) {
	t.Helper()
	if o.nodes() != nodes || o.remarks() != remarks {
		t.Errorf("got [%s] with [%s], want [%s] with [%s]\n%+v", o.nodes(), o.remarks(), nodes, remarks, o.Report)
	}
	if whole := o.err == nil && len(o.Gaps) == 0 && o.StoppedBy == ""; o.Complete != whole {
		t.Errorf("complete is %t in %+v", o.Complete, o.Report)
	}
}

// fan returns Turtle in which :root leads by :p to PREFIX0 and so on, each with a :name.
func fan(prefix string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, ":root :p %s%d . %[1]s%[2]d :name \"%[1]s%[2]d\" .\n", prefix, i)
	}
	return b.String()
}

func requestsFor(web *testweb.Web, part string) (n int) {
	for _, hit := range web.Log() {
		if strings.Contains(hit.URL, part) {
			n++
		}
	}
	return n
}
