// Package sourcetest checks that a [source.Source] keeps its contract, as
// testing/fstest does for a file system.
package sourcetest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// patience is how long a call may go on after its context has ended.
const patience = 10 * time.Second

// Check asks src, which must hold just the given triples, about each of their IRIs, and
// returns what it got wrong. It asks from several goroutines at once, so run it with the
// race detector.
//
// The source must give every forward step that is wanted, and no step that is not a
// triple. One that says that it is [source.Symmetric] must give every inverse step too,
// also at a literal. A [source.Batcher] must give the same in batches. Triples with
// blank nodes are passed over, since a source may rename those.
func Check(ctx context.Context, src source.Source, triples []rdf.Triple) error {
	c := &checker{triples: map[rdf.Triple]bool{}, steps: map[rdf.Term][]source.Step{}}
	if s, ok := src.(source.Symmetric); ok {
		c.symmetric = s.Symmetric()
	}
	for _, t := range triples {
		c.add(t)
	}
	if len(c.nodes) == 0 {
		return errors.New("there is no triple without blank nodes to check the source with")
	}
	for _, want := range c.selections() {
		var asking sync.WaitGroup
		for part := range slices.Chunk(c.nodes, len(c.nodes)/4+1) {
			asking.Go(func() {
				for _, node := range part {
					steps, err := src.Steps(ctx, node, want)
					c.compare("Steps", []rdf.Term{node}, want, steps, err)
				}
			})
		}
		asking.Wait()
		if b, ok := src.(source.Batcher); ok {
			for nodes := range slices.Chunk(c.nodes, max(b.BatchSize(), 1)) {
				steps, err := b.BatchSteps(ctx, nodes, want)
				c.compare("BatchSteps", nodes, want, steps, err)
			}
		}
	}
	c.cancelled(ctx, src)
	return errors.Join(c.faults...)
}

type checker struct {
	symmetric  bool
	triples    map[rdf.Triple]bool
	steps      map[rdf.Term][]source.Step // that must be given
	nodes      []rdf.Term
	predicates []rdf.Term

	mu     sync.Mutex
	faults []error
}

func hasBlank(t rdf.Triple) bool {
	return t.Subject.Kind() == rdf.KindBlank || t.Object.Kind() == rdf.KindBlank
}

func (c *checker) add(t rdf.Triple) {
	if hasBlank(t) {
		return
	}
	c.triples[t] = true
	if !slices.Contains(c.predicates, t.Predicate) {
		c.predicates = append(c.predicates, t.Predicate)
	}
	for _, s := range []source.Step{{From: t.Subject, To: t.Object}, {From: t.Object, To: t.Subject, Inverse: true}} {
		if s.Predicate = t.Predicate; s.Inverse && !c.symmetric {
			continue
		}
		if c.steps[s.From] == nil {
			c.nodes = append(c.nodes, s.From)
		}
		c.steps[s.From] = append(c.steps[s.From], s)
	}
}

// selections returns each shape that a set of labels can have.
func (c *checker) selections() []source.Labels {
	all, first := source.Predicates{Except: true}, source.Predicates{Members: c.predicates[:1]}
	rest, listed := source.Predicates{Members: c.predicates[:1], Except: true}, source.Predicates{Members: c.predicates}
	return []source.Labels{{Out: all, In: all}, {Out: first}, {In: first}, {Out: rest, In: first}, {Out: listed, In: rest}}
}

func (c *checker) compare(method string, nodes []rdf.Term, want source.Labels, steps []source.Step, err error) {
	if err != nil {
		c.fault("%s at %s failed: %w", method, nodes[0], err)
	}
	given := map[source.Step]bool{}
	for _, s := range steps {
		if s.Source = ""; !c.triples[s.Triple()] && !hasBlank(s.Triple()) {
			c.fault("%s at %s gave a step for %s, which is not in the data", method, nodes[0], s.Triple())
		}
		given[s] = true
	}
	for _, node := range nodes {
		for _, s := range c.steps[node] {
			if want.Has(s.Predicate, s.Inverse) && !given[s] {
				c.fault("%s at %s left out the step for %s when asked for %+v", method, node, s.Triple(), want)
			}
		}
	}
}

// cancelled checks that a call whose context has ended returns, and does not pass off a part as the whole.
func (c *checker) cancelled(ctx context.Context, src source.Source) {
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	done, want := make(chan struct{}), c.selections()[0]
	go func() {
		defer close(done)
		if steps, err := src.Steps(ctx, c.nodes[0], want); err == nil {
			c.compare("a cancelled Steps with no error", c.nodes[:1], want, steps, nil)
		}
	}()
	select {
	case <-done:
	case <-time.After(patience):
		c.fault("Steps did not return within %s of the end of its context", patience)
	}
}

func (c *checker) fault(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.faults) < 10 {
		c.faults = append(c.faults, fmt.Errorf(format, args...))
	}
}
