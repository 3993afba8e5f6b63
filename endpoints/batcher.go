package endpoints

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// A batch starts at a size that any endpoint should manage, and doubles while
	// full ones come back within quick. It halves when one takes longer than slow.
	firstBatch, largestBatch = 200, 1000
	quick, slow              = 3 * time.Second, 10 * time.Second

	// hopeless is how many single questions may fail in a row before the fault is
	// taken to be the endpoint's. Batches are then not split until one succeeds, or
	// a server that refuses everything would get two requests for each node.
	hopeless = 3
)

// job is a question, and what to do with its answer.
type job struct {
	protocol.Question
	done func(protocol.Answer)
}

// batcher finds the size of batch that an endpoint copes with. It is safe for concurrent use.
type batcher struct {
	transport protocol.Transport

	mu        sync.Mutex
	size      int
	refused   int  // the size at which the last run of refusals began, or 0
	shrinking bool // no batch has succeeded since
	failures  int  // of single questions, since the last success
}

func newBatcher(t protocol.Transport) *batcher { return &batcher{transport: t, size: firstBatch} }

func (b *batcher) limit() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failures >= hopeless {
		return min(firstBatch, b.transport.Limit())
	}
	return min(b.size, b.transport.Limit())
}

// run calls done for every job, the most urgent first, unless the run must end.
func (b *batcher) run(ctx context.Context, jobs []job) error {
	for len(jobs) > 0 {
		n := min(len(jobs), b.limit())
		if err := b.ask(ctx, jobs[:n]); err != nil {
			return err
		}
		jobs = jobs[n:]
	}
	return nil
}

func (b *batcher) ask(ctx context.Context, jobs []job) error {
	questions := make([]protocol.Question, len(jobs))
	for i, j := range jobs {
		questions[i] = j.Question
	}
	started := time.Now()
	answers, err := b.transport.Ask(ctx, questions)
	if ctx.Err() != nil {
		return context.Cause(ctx) // what was cut short by this is no gap
	}
	refusal := protocol.AsRefusal(err)
	if refusal == nil {
		for i, a := range answers {
			jobs[i].done(a)
		}
		b.succeeded(len(jobs), time.Since(started))
		return err
	}
	if !b.failed(len(jobs), refusal) {
		for _, j := range jobs {
			j.done(protocol.Answer{Flaw: refusal.Cause})
		}
		return nil
	}
	for _, smaller := range divide(jobs, refusal.Heavy) {
		if err := b.run(ctx, smaller); err != nil {
			return err
		}
	}
	return nil
}

// divide sets the heavy jobs apart, or else makes two halves.
func divide(jobs []job, heavy []int) [][]job {
	if len(heavy) == 0 {
		return [][]job{jobs[:len(jobs)/2], jobs[len(jobs)/2:]}
	}
	parts := [][]job{nil}
	for i, j := range jobs {
		if slices.Contains(heavy, i) {
			parts = append(parts, []job{j})
		} else {
			parts[0] = append(parts[0], j)
		}
	}
	return parts
}

func (b *batcher) succeeded(size int, took time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.failures, b.shrinking = 0, false
	switch {
	case took > slow && size > b.size/2:
		b.size = max(b.size/2, 1)
	case took > quick || size < b.size:
	case b.refused == 0 || 2*size < b.refused:
		b.size = min(2*size, largestBatch)
	default:
		// Near a size that was refused, it creeps: the cause may have been one node, or may have passed.
		b.size = min(size+size/16+1, largestBatch)
	}
}

// failed reports whether a refused batch is to be split.
func (b *batcher) failed(size int, r *protocol.Refusal) (split bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case !r.Smaller:
		return false
	case size == 1:
		b.failures++
		return false
	case r.Cut:
		return true
	case b.failures >= hopeless:
		return false
	}
	if !b.shrinking {
		b.refused = size
	}
	if size /= 2; r.Cause.Reason == source.Timeout {
		size /= 2 // each step down costs a whole timeout
	}
	b.size, b.shrinking = max(min(b.size, size), 1), true
	return true
}
