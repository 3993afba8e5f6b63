package endpoints

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// A batch starts at a size that any endpoint should manage, and doubles while
	// those over a quarter full come back within quick. It halves when one takes longer than slow.
	firstBatch, largestBatch = 1000, 2000
	quick, slow              = 3 * time.Second, 10 * time.Second

	// hopeless is how many single questions may fail in a row before the fault is
	// taken to be the endpoint's. Batches are then not split until one succeeds, or
	// a server that refuses everything would get two requests for each node.
	hopeless = 3
)

// job is a question, and what to do with its answer.
type job struct {
	protocol.Question
	done func(protocol.Answer) error // an error ends the run
}

// batcher finds the size of batch that an endpoint copes with. It is safe for concurrent use.
type batcher struct {
	transport protocol.Transport

	mu        sync.Mutex
	size      int
	refused   int           // the size at which the last run of refusals began, or 0
	shrinking bool          // no batch has succeeded since
	failures  int           // of single questions, since the last success
	took      time.Duration // by the last batch that succeeded, or 0
	// The batches that were given up since the last success, and why the last was.
	givenUp int
	cause   *client.Error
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

// joined returns how many nodes may stand at one end of a join.
func (b *batcher) joined() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.refused > 0 {
		return b.size
	}
	return mostJoined
}

// down returns why the endpoint is not worth asking while there is another source, or nil.
// It is down if it has only failed, or has failed several times in a row.
func (b *batcher) down() *client.Error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.givenUp >= hopeless || b.givenUp > 0 && b.took == 0 {
		return b.cause
	}
	return nil
}

// revive has the endpoint asked again.
func (b *batcher) revive() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.givenUp = 0
}

// latency returns how long the last batch took, or 0.
func (b *batcher) latency() time.Duration {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.took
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
		if len(answers) == 1 && answers[0].Flaw != nil && answers[0].Flaw.URL != "" {
			b.failed(1, &protocol.Refusal{Cause: answers[0].Flaw}) // as a fragments server fails
		} else if err == nil {
			b.succeeded(len(jobs), time.Since(started))
		}
		for i, a := range answers {
			err = cmp.Or(jobs[i].done(a), err)
		}
		return err
	}
	if !b.failed(len(jobs), err) {
		for _, j := range jobs {
			if err := j.done(protocol.Answer{Flaw: refusal.Cause}); err != nil {
				return err
			}
		}
		return nil
	}
	for _, smaller := range divide(jobs, protocol.AsCut(err)) {
		if err := b.run(ctx, smaller); err != nil {
			return err
		}
	}
	return nil
}

// divide sets the heavy jobs apart, or else makes two halves.
func divide(jobs []job, cut *protocol.Cut) [][]job {
	if cut == nil || len(cut.Heavy) == 0 {
		return [][]job{jobs[:len(jobs)/2], jobs[len(jobs)/2:]}
	}
	parts := [][]job{nil}
	for i, j := range jobs {
		if slices.Contains(cut.Heavy, i) {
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
	b.failures, b.givenUp, b.shrinking, b.took = 0, 0, false, max(took, 1)
	switch {
	case took > slow && size > b.size/2:
		b.size = max(b.size/2, 1)
	case took > quick || 4*size <= b.size:
	case b.refused == 0 || 2*b.size < b.refused:
		b.size = min(2*b.size, largestBatch)
	case size == b.size:
		// Near a size that was refused, it creeps: the cause may have been one node, or may have passed.
		b.size = min(size+size/16+1, largestBatch)
	}
}

// failed reports whether a refused batch is to be split.
func (b *batcher) failed(size int, refusal error) (split bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	r := protocol.AsRefusal(refusal)
	defer func() {
		if !split {
			b.givenUp, b.cause = b.givenUp+1, r.Cause
		}
	}()
	switch {
	case !r.Smaller:
		return false
	case size == 1:
		b.failures++
		return false
	case protocol.AsCut(refusal) != nil:
		return true
	case b.failures >= hopeless:
		return false
	}
	if !b.shrinking {
		b.refused = size
	}
	if size /= 2; r.Cause.Reason == source.Timeout || r.Cause.Reason == source.Throttled {
		size /= 2 // each step down costs a whole timeout
	}
	b.size, b.shrinking = max(min(b.size, size), 1), true
	return true
}
