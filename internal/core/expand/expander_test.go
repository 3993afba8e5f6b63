package expand_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/expand"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/rdf"
)

// hosts is a source whose node n is on the lane n modulo their number.
type hosts struct {
	lanes []*host

	mu     sync.Mutex
	order  []graph.ID
	probes int // calls of Capacity
}

type host struct {
	*hosts
	opens   time.Time
	latency time.Duration
	result  lookup.Result
}

func newHosts(n int) *hosts {
	h := &hosts{}
	for range n {
		h.lanes = append(h.lanes, &host{hosts: h})
	}
	return h
}

func (h *hosts) Open(*lookup.Run) lookup.Session              { return h }
func (*hosts) Symmetric(graph.ID) bool                        { return true }
func (*hosts) Survey(context.Context, graph.ID) []graph.Label { return nil }
func (*host) Name() string                                    { return "host" }
func (*host) InHand(lookup.Ask) (lookup.Result, bool)         { return lookup.Result{}, false }

func (h *hosts) Plan(tasks []lookup.Task, ask lookup.Ask) []lookup.Task {
	return append(tasks, lookup.Task{Ask: ask, Lane: h.lanes[int(ask.Node)%len(h.lanes)], Key: ask.Node})
}

func (h *host) Capacity() lookup.Capacity {
	h.probes++
	return lookup.Capacity{Batch: 1, Parallel: 4, Wait: max(time.Until(h.opens), 0)}
}

func (h *host) LookUp(_ context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	h.mu.Lock()
	h.order = append(h.order, asks[0].Node)
	h.mu.Unlock()
	time.Sleep(h.latency)
	deliver(0, h.result)
	return nil
}

// listener wants every token but one.
type listener struct{ unwanted uint32 }

func (l listener) Wants(token uint32) bool { return token != l.unwanted }
func (listener) Ready(uint32)              {}

// fetchAll asks for the nodes, most urgent first, and waits for those that are wanted.
func fetchAll(t testing.TB, h *hosts, workers int, l listener, nodes ...graph.ID) (*expand.Expander, *graph.Filter) {
	e := expand.New(t.Context(), h, lookup.NewRun(graph.AllLabels(), &ledger.Ledger{}, workers))
	defer e.Close()
	all := graph.NewFilter(e, graph.AllLabels())
	for i, node := range slices.Backward(nodes) {
		e.Need(node, all, graph.Priority(i), l, uint32(node))
	}
	for {
		if err := e.Wait(t.Context()); errors.Is(err, graph.ErrIdle) {
			return e, all
		} else if err != nil {
			t.Fatal(err)
		}
	}
}

func TestTheMostUrgentThatIsWantedAndMayStartGoesFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHosts(4)
		h.lanes[1].opens, h.lanes[3].opens = time.Now().Add(time.Second), time.Now().Add(time.Hour)
		began := time.Now()
		fetchAll(t, h, 1, listener{unwanted: 3}, 5, 6, 3, 4, 1, 2, 8)
		if want := []graph.ID{6, 4, 2, 8, 5, 1}; !slices.Equal(h.order, want) || time.Since(began) != time.Second {
			t.Errorf("%v in %s", h.order, time.Since(began))
		}
	})
}

func TestAHostThatStallsDoesNotGetTheLastWorker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHosts(2)
		h.lanes[0].latency = time.Hour
		fetchAll(t, h, 3, listener{}, 2, 4, 6, 8, 1)
		if slices.Index(h.order, 1) > 2 {
			t.Errorf("%v", h.order)
		}
	})
}

func TestAGapProvesNoAbsence(t *testing.T) {
	h := newHosts(4)
	h.lanes[1].result.Failed, h.lanes[2].result.Partial, h.lanes[3].result.Aside = true, true, true
	e, all := fetchAll(t, h, 2, listener{}, 1, 2, 3, 4)
	for node, want := range map[graph.ID][2]bool{1: {false, true}, 2: {false, false}, 3: {true, false}, 4: {true, false}} {
		if got := [2]bool{e.Complete(node, all), e.Failed(node)}; got != want {
			t.Errorf("node %d: complete and failed are %v", node, got)
		}
	}
	if name := e.Term(e.ID(rdf.IRI("http://me:secret@a.example/x"))); name.Value() != "http://a.example/x" {
		t.Errorf("a node is called %s", name)
	}
}

// waitingHosts returns n hosts of which half have to wait, and a node for each.
func waitingHosts(n int, wait time.Duration) (*hosts, []graph.ID) {
	h, nodes := newHosts(n), make([]graph.ID, n)
	for i := range nodes {
		nodes[i], h.lanes[i].opens = graph.ID(i+1), time.Now().Add(wait*time.Duration(i%2))
	}
	return h, nodes
}

func TestALookUpDoesNotVisitEveryHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h, nodes := waitingHosts(2000, time.Minute)
		if fetchAll(t, h, 16, listener{}, nodes...); len(h.order) != len(nodes) || h.probes > 3*len(nodes) {
			t.Errorf("%d look-ups took %d looks at a host", len(h.order), h.probes)
		}
	})
}

func BenchmarkHosts(b *testing.B) {
	for _, n := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				h, nodes := waitingHosts(n, time.Duration(n)*time.Microsecond)
				fetchAll(b, h, 16, listener{}, nodes...)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/look-up")
		})
	}
}
