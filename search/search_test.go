package search_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/source"
)

var next = rdf.IRI("urn:next")

func node(n int) rdf.Term { return rdf.IRI(fmt.Sprint("urn:", n)) }

// links is a source that counts what it is asked.
type links struct {
	to     map[rdf.Term][]rdf.Term
	broken rdf.Term

	mu    sync.Mutex
	asked map[rdf.Term]int
	calls int
}

func (l *links) Steps(_ context.Context, n rdf.Term, _ source.Labels) ([]source.Step, error) {
	return l.steps(n)
}

func (l *links) steps(nodes ...rdf.Term) (steps []source.Step, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.calls++
	for _, n := range nodes {
		l.asked[n]++
		for _, to := range l.to[n] {
			steps = append(steps, source.Step{From: n, Predicate: next, To: to}, source.Step{From: n, Predicate: rdf.IRI("urn:other"), To: node(-1)})
		}
		if n == l.broken {
			err = errors.New("the disk failed")
		}
	}
	return steps, err
}

type batched struct{ *links }

func (batched) BatchSize() int { return 100 }

func (b batched) BatchSteps(_ context.Context, nodes []rdf.Term, _ source.Labels) ([]source.Step, error) {
	return b.steps(nodes...)
}

func randomLinks(seed uint64) *links {
	l, random := &links{to: map[rdf.Term][]rdf.Term{}, asked: map[rdf.Term]int{}}, rand.New(rand.NewPCG(seed, 0))
	for n := range 900 {
		l.to[node(n%300)] = append(l.to[node(n%300)], node(random.IntN(300)))
	}
	return l
}

func lengths(t *testing.T, src source.Source, o search.Options) (map[rdf.Term]int, source.Report) {
	t.Helper()
	found, run := map[rdf.Term]int{}, search.Query(t.Context(), src, node(0), automaton.MustCompile("<urn:next>*"), o)
	for a, err := range run.Answers() {
		if err != nil || len(a.Path()) != a.Length {
			t.Fatal(a, err)
		}
		found[a.Node] = a.Length
	}
	return found, run.Report()
}

func TestAnyShapeOfSourceGivesTheLengthsOfABreadthFirstSearch(t *testing.T) {
	for seed := range uint64(10) {
		want, to := map[rdf.Term]int{node(0): 0}, randomLinks(seed).to
		for queue := []rdf.Term{node(0)}; len(queue) > 0; queue = queue[1:] {
			for _, n := range to[queue[0]] {
				if _, seen := want[n]; !seen {
					want[n], queue = want[queue[0]]+1, append(queue, n)
				}
			}
		}
		plain, batches, half := randomLinks(seed), randomLinks(seed), randomLinks(seed)
		other := &links{to: map[rdf.Term][]rdf.Term{}, asked: map[rdf.Term]int{}}
		for n, all := range half.to {
			half.to[n], other.to[n] = all[:1], all[1:]
		}
		for _, src := range []source.Source{plain, batched{batches}, source.Union(half, batched{other})} {
			if got, report := lengths(t, src, search.Options{}); !maps.Equal(got, want) || !report.Complete {
				t.Fatalf("seed %d, %T: %d answers, want %d; %+v", seed, src, len(got), len(want), report)
			}
		}
		if plain.calls != len(want) || len(plain.asked) != len(want) || batches.calls > len(want)/10 {
			t.Errorf("seed %d: %d calls and %d batches for %d nodes", seed, plain.calls, batches.calls, len(want))
		}
	}
}

func TestAnErrorIsAGapAndItsStepsStillCount(t *testing.T) {
	l := randomLinks(1)
	want, _ := lengths(t, l, search.Options{})
	l.broken = node(0)
	got, report := lengths(t, l, search.Options{})
	if !maps.Equal(got, want) || report.Complete || report.Gaps[0] != (source.Gap{Node: "<urn:0>", Reason: source.SourceError, Detail: "the disk failed"}) {
		t.Errorf("%d answers of %d, %+v", len(got), len(want), report)
	}
}

func TestErrorsCanBeToldApart(t *testing.T) {
	first := func(src source.Source, o search.Options) error {
		for _, err := range search.Query(t.Context(), src, node(0), automaton.MustCompile("<urn:next>"), o).Answers() {
			return err
		}
		return nil
	}
	if e, ok := errors.AsType[*source.Error](first(register{}, search.Options{})); !ok || e.Reason != source.NotFound {
		t.Errorf("a start that cannot be read: %v", e)
	}
	if e, ok := errors.AsType[*source.OptionError](first(register{}, search.Options{Limit: -1})); !ok || e.Options[0] != "Limit" {
		t.Errorf("a negative limit: %v", e)
	}
	if first(nil, search.Options{}) == nil {
		t.Error("no source is no error")
	}
}

// endless is a tree with no end.
type endless struct{}

func (endless) Steps(_ context.Context, n rdf.Term, _ source.Labels) (steps []source.Step, _ error) {
	for i := range 50 {
		steps = append(steps, source.Step{From: n, Predicate: next, To: rdf.IRI(fmt.Sprint(n.Value(), ".", i))})
	}
	return steps, nil
}

func TestBoundsEndASearchWithNoEnd(t *testing.T) {
	for want, o := range map[source.Stop]search.Options{
		source.StopLimit: {Limit: 70}, source.StopMaxLength: {MaxLength: 2}, source.StopMaxTriples: {MaxTriples: 500}, source.StopMaxMemory: {MaxMemory: 1 << 20},
	} {
		if got, report := lengths(t, endless{}, o); report.StoppedBy != want || report.Complete || len(got) < 51 {
			t.Errorf("%s: %d answers, %+v", want, len(got), report)
		}
	}
}

func TestManyStartsShareBatchesAndComeInOrder(t *testing.T) {
	l, path := randomLinks(3), automaton.MustCompile("<urn:next>/<urn:next>")
	var starts []rdf.Term
	var want [][2]rdf.Term
	for n := range 200 {
		starts = append(starts, node(n), node(0))
		for a, err := range search.Query(t.Context(), l, node(n), path, search.Options{Workers: 1}).Answers() {
			if err != nil {
				t.Fatal(err)
			}
			want = append(want, [2]rdf.Term{node(n), a.Node})
		}
	}
	for _, limit := range []int{0, 20, len(want)} {
		l.calls = 0
		run, n := search.QueryEach(t.Context(), batched{l}, starts, path, search.Options{Limit: limit}), 0
		for a, err := range run.Answers() {
			if err != nil || a.Start != want[n][0] || !slices.Contains(want, [2]rdf.Term{a.Start, a.Node}) {
				t.Fatalf("answer %d is %s from %s: %v", n, a.Node, a.Start, err)
			}
			n++
		}
		if r := run.Report(); n != cmp.Or(limit, len(want)) || r.Complete != (n == len(want)) || l.calls > 8 {
			t.Errorf("limit %d: %d of %d answers from %d calls: %+v", limit, n, len(want), l.calls, r)
		}
	}
}

func TestAWitnessSaysWhyItsTestsHeld(t *testing.T) {
	l := &links{to: map[rdf.Term][]rdf.Term{node(0): {node(1), node(2)}, node(2): {node(3)}}, asked: map[rdf.Term]int{}}
	var got []string
	for a, err := range search.Query(t.Context(), l, node(0), automaton.MustCompile("<urn:next>/[<urn:next>]/<urn:next>/![<urn:next>]"), search.Options{}).Answers() {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprint(a.Node, len(a.Path()), a.Tests()))
	}
	want := "<urn:3> 2 [{1 <urn:2> [<urn:next>] [{<urn:2> <urn:next> false <urn:3> }]} {2 <urn:3> ![<urn:next>] []}]"
	if !slices.Equal(got, []string{want}) {
		t.Errorf("got %q", got)
	}
}
