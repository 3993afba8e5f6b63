package search

import (
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// Answer is a node that a property path reaches. It stays valid after its run has
// ended, and keeps that run's terms in memory for as long as it is held.
type Answer struct {
	Node rdf.Term
	// Start is the node that the witness starts at.
	Start rdf.Term
	// Length is the number of steps in the witness.
	Length int
	// Shortest says that no witness is shorter, in what could be read.
	Shortest bool
	// Requests is how many the run had sent when it handed out the answer.
	Requests int

	names   graph.Names
	witness astar.Witness
}

// Path spells out the witness: the steps from the start to the answer.
func (a Answer) Path() []source.Step { return graph.SpellPath(a.names, a.witness.Path()) }

// Test is a test in a path, such as [rdf:type dbo:Film], that a witness has passed.
type Test struct {
	// After is the number of the witness's steps that come before it.
	After int      `json:"after"`
	Node  rdf.Term `json:"node"`
	// Text is the test as a path has it, with whole IRIs.
	Text string `json:"test"`
	// Path is the match that made it hold. That of a negated test is empty.
	Path []source.Step `json:"path"`
}

// Tests returns the tests that the witness has passed, in order.
func (a Answer) Tests() (tests []Test) {
	for _, p := range a.witness.Passed() {
		tests = append(tests, Test(p.Spell(a.names)))
	}
	return tests
}
