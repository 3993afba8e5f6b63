package kpaths_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// term gives a literal for "'x", an IRI of another site for "@x", and else an IRI.
func term(name string) rdf.Term {
	if text, ok := strings.CutPrefix(name, "'"); ok {
		return rdf.Literal(text)
	}
	if strings.HasPrefix(name, "@") {
		return rdf.IRI("http://other.example/" + name)
	}
	return rdf.IRI("http://x.example/" + name)
}

func name(t rdf.Term) string {
	if t.Kind() == rdf.KindLiteral {
		return "'" + t.Value()
	}
	return t.Value()[strings.LastIndexByte(t.Value(), '/')+1:]
}

// triples reads "a p b, b q c".
func triples(text string) (all []rdf.Triple) {
	for statement := range strings.SplitSeq(text, ",") {
		f := strings.Fields(statement)
		all = append(all, rdf.Triple{Subject: term(f[0]), Predicate: term(f[1]), Object: term(f[2])})
	}
	return all
}

// slowView has nothing in hand until it is waited for, answers one look-up at a
// time, and breaks ties at random. It panics if a search reads what it has not
// waited for.
type slowView struct {
	*graph.Terms
	arcs      map[graph.ID][]graph.Arc
	symmetric func(rdf.Term) bool
	late      map[graph.ID][]graph.Edge // the edges that turn up once a node is read
	budget    int                       // look-ups; 0 for no limit
	random    *rand.Rand

	inHand  map[graph.ID]bool
	queue   []lookUp
	watcher func(graph.Edge)
	widest  int // the most look-ups that were ever queued at once
}

type lookUp struct {
	node     graph.ID
	priority graph.Priority
	listener graph.Listener
	token    uint32
}

// newSlowView serves each triple at its subject, and at its object if mirrored.
func newSlowView(data []rdf.Triple, mirrored func(rdf.Triple) bool, symmetric func(rdf.Term) bool) *slowView {
	v := &slowView{
		Terms: graph.NewTerms(), arcs: map[graph.ID][]graph.Arc{}, symmetric: symmetric,
		inHand: map[graph.ID]bool{}, random: rand.New(rand.NewPCG(1, uint64(len(data)))),
	}
	for _, t := range data {
		s, p, o := v.ID(t.Subject), v.ID(t.Predicate), v.ID(t.Object)
		v.arcs[s] = append(v.arcs[s], graph.Arc{Predicate: p, To: o})
		if mirrored(t) {
			v.arcs[o] = append(v.arcs[o], graph.Arc{Predicate: p, To: s, Inverse: true})
		}
	}
	return v
}

func always[T any](T) bool { return true }
func never[T any](T) bool  { return false }

func (v *slowView) Need(node graph.ID, _ *graph.Filter, p graph.Priority, l graph.Listener, token uint32) bool {
	if !v.inHand[node] {
		v.queue = append(v.queue, lookUp{node, p, l, token})
		v.widest = max(v.widest, len(v.queue))
	}
	return v.inHand[node]
}

func (v *slowView) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc {
	if !v.inHand[node] {
		panic("Arcs before Need for " + v.Term(node).String())
	}
	for _, arc := range v.arcs[node] {
		if f.Has(arc.Predicate, arc.Inverse) {
			buf = append(buf, arc)
		}
	}
	return buf
}

func (v *slowView) Wait(context.Context) error {
	v.queue = slices.DeleteFunc(v.queue, func(l lookUp) bool { return !l.listener.Wants(l.token) })
	if len(v.queue) == 0 {
		return graph.ErrIdle
	}
	if v.budget > 0 && len(v.inHand) >= v.budget {
		return ledger.StopMaxRequests
	}
	next := v.queue[v.random.IntN(len(v.queue))]
	for _, l := range v.queue {
		if l.priority < next.priority {
			next = l
		}
	}
	v.inHand[next.node] = true
	for _, e := range v.late[next.node] {
		v.arcs[e.From] = append(v.arcs[e.From], e.Arc)
		if v.inHand[e.From] && v.watcher != nil {
			v.watcher(e)
		}
	}
	v.queue = slices.DeleteFunc(v.queue, func(l lookUp) bool {
		if l.node == next.node {
			l.listener.Ready(l.token)
		}
		return l.node == next.node
	})
	return nil
}

func (v *slowView) Watch(f func(graph.Edge)) func() {
	v.watcher = f
	return func() { v.watcher = nil }
}

func (v *slowView) Symmetric(node graph.ID) bool                   { return v.symmetric(v.Term(node)) }
func (v *slowView) Survey(context.Context, graph.ID) []graph.Label { return nil }
func (v *slowView) Err() error                                     { return nil }
func (v *slowView) Complete(graph.ID, *graph.Filter) bool          { return true }
