package fleet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// A worker that dies takes all its look-ups along, the innocent too. One that has
	// seen so many deaths gets a worker to itself, and is a gap if that one dies as well.
	suspicion = 2
	// maxHolders ends a look-up that no worker manages to hold on to, for whatever reason.
	maxHolders = 12
	tick       = 250 * time.Millisecond
)

// lookUp is a client's state for one order. One goroutine at a time uses it.
type lookUp struct {
	client  *Client
	session *client.Session
	number  uint64
	subject string
	message []byte
	calls   chan incoming

	queued time.Time // when the queue was last known to have it
	hold   *hold     // nil while it waits in the queue
	former []holder
	deaths int
}

// run returns the reply, or why there is none.
func (l *lookUp) run(ctx context.Context) ([]byte, error) {
	began, conn := time.Now(), l.client.conn
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	err := l.enqueue(ctx, began)
	for err == nil {
		select {
		case in := <-l.calls:
			var whole bool
			if whole, err = l.onCall(ctx, in); whole {
				return l.hold.reply, nil
			}
		case p := <-l.hold.admissions():
			err = l.onPermit(p)
		case <-ticker.C:
			err = l.check(ctx, began)
		case <-ctx.Done():
			err = context.Cause(ctx)
		case <-conn.life.Done():
			err = context.Cause(conn.life)
		}
	}
	return nil, err
}

// enqueue puts the look-up on the queue, unless it is there. A failure is an error
// only if it has lasted from since until patience has run out.
func (l *lookUp) enqueue(ctx context.Context, since time.Time) error {
	conn := l.client.conn
	// Cancelled half-way, it might reach the queue after it has been withdrawn.
	attempt, cancel := context.WithTimeout(context.WithoutCancel(ctx), callTimeout)
	defer cancel()
	_, err := conn.js.Publish(attempt, l.subject, l.message, jetstream.WithExpectLastSequencePerSubject(0), jetstream.WithRetryAttempts(0))
	switch {
	case err == nil, queuedAlready(err):
		l.queued = time.Now()
		return nil
	case errors.Is(err, nats.ErrMaxPayload):
		return &client.Error{Reason: source.TooLarge, Detail: "its URL and the query's predicates do not fit in a NATS message"}
	case !conn.IsConnected():
		return nil // check has the words for that
	}
	err = fmt.Errorf("the NATS server at %s does not take look-ups: %w", conn.server, err)
	if failure := conn.ensureQueue(ctx); failure != nil {
		err = failure
	}
	if min(time.Since(since), time.Since(l.queued)) > patience {
		return err
	}
	return nil
}

func queuedAlready(err error) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence ||
		refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequenceConstant) // a replicated stream's word for it
}

// check notices a worker that has died, a fleet that has gone, and a queue that has lost the look-up.
func (l *lookUp) check(ctx context.Context, began time.Time) error {
	conn, silence := l.client.conn, l.client.callRoll()
	if h := l.hold; h != nil {
		if time.Since(h.heard) < lapse || len(l.calls) > 0 {
			return nil
		}
		if conn.IsConnected() && conn.epoch() == h.epoch { // or else the silence may be the server's
			if l.deaths++; h.alone {
				l.release()
				return &client.Error{Reason: source.WorkerLost, Detail: fmt.Sprintf("%d workers died while they had it", l.deaths)}
			}
		}
		return l.reassign()
	}
	if min(silence, time.Since(began)) > patience {
		return l.client.absence()
	}
	if time.Since(l.queued) > callTimeout {
		return l.enqueue(ctx, began)
	}
	return nil
}

// release ends the hold, and gives back its permit.
func (l *lookUp) release() {
	l.hold.end()
	l.former, l.hold = append(l.former, l.hold.holder), nil
}

// reassign leaves the look-up to the queue's next delivery.
func (l *lookUp) reassign() error {
	l.release()
	if l.queued = time.Now(); len(l.former) >= maxHolders {
		return &client.Error{Reason: source.WorkerLost, Detail: fmt.Sprintf("it was taken %d times, and never finished", maxHolders)}
	}
	return nil
}

// onCall reports whether the reply is now whole.
func (l *lookUp) onCall(ctx context.Context, in incoming) (whole bool, err error) {
	c := l.client
	switch {
	case slices.Contains(l.former, in.holder):
		c.answer(in, answer{Verdict: abandon})
		return false, nil
	case l.hold == nil && in.Kind == kindBegin:
		l.hold = &hold{holder: in.holder}
	case l.hold == nil || l.hold.holder != in.holder:
		c.answer(in, answer{Verdict: wait})
		return false, nil
	}
	h := l.hold
	h.hear(l.session, in, c.conn.epoch())
	switch in.Kind {
	case kindAlone:
		h.alone = true
	case kindEnter:
		h.enter(ctx, l.session, in)
		return false, nil // onPermit answers
	case kindQuit:
		return false, l.reassign()
	case kindPart:
		if in.Error != "" {
			l.release()
			c.answer(in, answer{Verdict: drop})
			return false, errors.New("a worker refused a look-up: " + in.Error)
		}
		if in.Offset == len(h.reply) {
			h.reply = append(h.reply, in.data...)
		}
		if whole = len(h.reply) >= in.Size; whole {
			h.end()
		}
	}
	c.answer(in, answer{Verdict: proceed, Alone: l.deaths >= suspicion})
	return whole, nil
}

func (l *lookUp) onPermit(p permit) error {
	asked := l.hold.admit(p)
	switch closed := client.AsError(p.err); {
	case closed != nil:
		l.client.answer(asked, answer{Verdict: proceed, Reason: closed.Reason, Detail: closed.Detail})
	case p.err != nil:
		return p.err
	default:
		l.client.answer(asked, answer{Verdict: proceed})
	}
	return nil
}

// withdraw takes the look-up off the queue, and away from the worker that has it.
func (l *lookUp) withdraw() {
	conn := l.client.conn
	if l.hold != nil {
		l.hold.stopWaiting()
		conn.send(workerPrefix+l.hold.Worker, l.hold.holder)
	}
	conn.purge(l.subject)
	for l.hold != nil {
		select {
		case in := <-l.calls:
			l.client.answer(in, answer{Verdict: drop})
			if in.holder == l.hold.holder && in.Kind != kindBeat {
				// Any other call comes between requests, and the worker gets no further permit.
				l.hold.hear(l.session, in, 0)
				l.release()
			}
		case <-time.After(time.Until(l.hold.heard.Add(lapse))):
			l.release()
		}
	}
}

// purge removes a subject's message. If that fails, the worker that takes it is told to drop it.
func (c *connection) purge(subject string) {
	ctx, cancel := context.WithTimeout(context.Background(), callTimeout)
	defer cancel()
	if stream, err := c.js.Stream(ctx, streamName); err == nil {
		_ = stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
	}
}
