package sketch

import (
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// In these cases a node is a letter, and the landmarks are given: s leaves by
// heads, and d is reached by tails, which are spelled from d backwards.
func TestEachMethodOnGivenSketches(t *testing.T) {
	for _, c := range []struct {
		name, heads, tails, others string
		want                       [4]string
	}{
		{"the cycle of the paper's figure 2", "sabl", "dacl", "", [4]string{"sablcad", "sad", "sad", "sad"}},
		{"a shortcut past the landmark", "sual", "dvl", "uv", [4]string{"sualvd", "sualvd", "suvd", "suvd"}},
		{"a shortcut onto another route", "sual sebhm", "dcfl dvgm", "uv", [4]string{"sualfcd", "sualfcd", "suvd", "suvd"}},
		{"an arc between two branches", "sabl sum", "dcl dvn", "uv", [4]string{"sablcd", "sablcd", "sablcd", "suvd"}},
		{"a node in neither sketch", "sabl", "dcl", "axd", [4]string{"sablcd", "sablcd", "sablcd", "saxd"}},
		{"no common landmark", "sum", "dvn", "uv", [4]string{"", "", "", "suvd"}},
	} {
		var triples []rdf.Triple
		for inverse, chains := range map[bool]string{false: c.heads + " " + c.others, true: c.tails} {
			for chain := range strings.FieldsSeq(chains) {
				for i := range len(chain) - 1 {
					s, o := rdf.IRI(chain[i:i+1]), rdf.IRI(chain[i+1:i+2])
					if inverse {
						s, o = o, s
					}
					triples = append(triples, rdf.Triple{Subject: s, Predicate: rdf.IRI("p"), Object: o})
				}
			}
		}
		v := local.FromTriples("g", triples).View()
		id := func(letter byte) graph.ID { return v.ID(rdf.IRI(string(letter))) }
		branches := func(chains string) (all []branch) {
			for chain := range strings.FieldsSeq(chains) {
				b := branch{landmark: id(chain[len(chain)-1])}
				for i := range len(chain) - 1 {
					b.edges = append(b.edges, graph.Edge{From: id(chain[i]), Arc: graph.Arc{Predicate: id('p'), To: id(chain[i+1])}})
				}
				all = append(all, b)
			}
			return all
		}
		q := &query{view: v, from: id('s'), to: id('d'), heads: branches(c.heads), tails: branches(c.tails)}
		var got [4]string
		for i, paths := range [][]path{q.sketch(), q.ce(), q.cesc(), q.tree()} {
			if len(paths) > 0 {
				got[i] = "s"
				for _, e := range distinct(paths)[0] {
					got[i] += v.Term(e.To).Value()
				}
			}
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
