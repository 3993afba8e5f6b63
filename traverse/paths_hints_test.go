package traverse_test

import (
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// fanningWeb makes the backward side the cheaper one.
func fanningWeb(t *testing.T) *testweb.Web {
	return testweb.Start(t, testweb.Turtle(t, ":s :p :a, :x, :y, :z . :a :p :b . :b :p :t . :u :p :t ."), testweb.Options{})
}

func TestOnlyARouteWithInverseStepsIsNotedForIncomingLinks(t *testing.T) {
	web := fanningWeb(t)
	for name, c := range map[string]struct {
		to      string
		options traverse.PathOptions
		noted   bool
	}{
		"forward":       {"t", traverse.PathOptions{}, false},
		"forward route": {"t", traverse.PathOptions{Via: automaton.MustCompile("<http://a.example/p>+")}, false},
		"any direction": {"u", traverse.PathOptions{AnyDirection: true}, true},
		"inverse step":  {"u", traverse.PathOptions{Via: automaton.MustCompile("<http://a.example/p>+/^<http://a.example/p>")}, true},
	} {
		run := pathEngine(t, traverse.Options{Mirrors: web.Mirrors()}).Paths(t.Context(), pathNode("s"), pathNode(c.to), c.options)
		paths := allResults(t, run)
		noted := slices.ContainsFunc(run.Report().Notes, func(n traverse.Note) bool { return n.Kind == "inverse-from-documents" })
		if len(paths) != 1 || noted != c.noted {
			t.Errorf("%s: got %d paths with the notes %+v", name, len(paths), run.Report().Notes)
		}
	}
}

func TestKPathsProvesNothingUnderTrustAll(t *testing.T) {
	web := fanningWeb(t)
	query, err := traverse.ParseSPARQL("PREFIX : <http://a.example/> SELECT * { ?path <urn:ldwalk:kPaths> (:s :t 5) }", nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, trustAll := range []bool{false, true} {
		rows := allResults(t, pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), TrustAll: trustAll}).Select(t.Context(), query))
		if len(rows) != 1 || rows[0].Shortest == trustAll {
			t.Errorf("with TrustAll %v got %+v", trustAll, rows)
		}
	}
}
