package fleet

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// maxPart keeps a large reply from holding up other look-ups' calls for long.
const maxPart = 256 << 10

var (
	errDropped = errors.New("the look-up is no longer wanted")
	errLapsed  = errors.New("the hold on the look-up has lapsed")
)

// delivery is one look-up at a worker. It implements [client.Gate].
type delivery struct {
	ticket
	holder
	worker  *worker
	message jetstream.Msg
	epoch   uint64
	cancel  context.CancelCauseFunc

	// These are as in call.
	ask, used int
	unsent    bool
	origins   [2]string // of the last two permits asked for
	inside    bool      // it has a permit

	mu      sync.Mutex
	expiry  *time.Timer // ends the delivery with its lease
	renewed time.Time
}

// run returns nil once the client has the reply.
func (d *delivery) run(ctx context.Context, order []byte) error {
	d.expiry = time.AfterFunc(lease, func() { d.cancel(errLapsed) })
	defer d.expiry.Stop()
	go d.beat(ctx)

	weight, err := d.begin(ctx)
	if err != nil {
		return err
	}
	if d.worker.running.Acquire(ctx, weight) != nil {
		return context.Cause(ctx)
	}
	defer d.worker.running.Release(weight)
	if weight == aloneWeight {
		if _, err := d.insist(ctx, func() call { return d.news(kindAlone) }, nil); err != nil {
			return err
		}
	}
	var back func()
	reply, err := d.worker.Read(lookup.WithParking(ctx, func(parked bool) {
		if parked {
			back = d.worker.slots.lend()
		} else {
			back()
		}
	}), d, order)
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return d.deliver(ctx, reply, err)
}

// begin waits until no other delivery holds the look-up, and returns its weight among those that run.
func (d *delivery) begin(ctx context.Context) (weight int64, err error) {
	for {
		a, err := d.exchange(ctx, d.news(kindBegin), nil, callTimeout)
		switch {
		case ctx.Err() != nil:
			return 0, context.Cause(ctx)
		case errors.Is(err, nats.ErrNoResponders):
			return 0, errDropped // the client has gone; if it comes back, it asks again
		case a.Verdict == proceed && a.Alone:
			return aloneWeight, nil
		case a.Verdict == proceed:
			return 1, nil
		}
		_ = sleep(ctx, retryPause) // the next round looks at ctx
	}
}

func (d *delivery) deliver(ctx context.Context, reply []byte, failure error) error {
	// Half of a message is left for the call itself.
	size := max(min(maxPart, int(d.worker.conn.MaxPayload()/2)), 1)
	for offset := 0; offset == 0 || offset < len(reply); offset += size {
		_, err := d.insist(ctx, func() call {
			c := d.news(kindPart)
			if c.Offset, c.Size = offset, len(reply); failure != nil {
				c.Error = failure.Error()
			}
			return c
		}, reply[offset:min(offset+size, len(reply))])
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *delivery) beat(ctx context.Context) {
	ticker := time.NewTicker(beatInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			d.tellQueue(d.message.InProgress)
			// Beats overlap, so that a slow answer counts and a lost one delays no other.
			go func() { _, _ = d.exchange(ctx, call{holder: d.holder, Kind: kindBeat, LookUp: d.LookUp}, nil, lease) }()
		case <-ctx.Done():
			return
		}
	}
}

// tellQueue acknowledges the message in some way. After a restart of the server its
// number may be another's. An acknowledgement that is left out or lost costs only a
// delivery, which the client turns away.
func (d *delivery) tellQueue(acknowledge func() error) {
	if d.worker.conn.epoch() == d.epoch {
		_ = acknowledge()
	}
}

func (d *delivery) subject() string { return clientPrefix + d.Client }

// news returns a call that says all that the client may have missed.
func (d *delivery) news(kind callKind) call {
	c := call{holder: d.holder, Kind: kind, LookUp: d.LookUp, Ask: d.ask, Used: d.used, Unsent: d.unsent}
	c.Learnt = map[string]client.HostLimits{}
	for _, origin := range d.origins {
		if origin == "" {
			continue
		}
		if limits := d.worker.HostLimits(origin); limits != (client.HostLimits{}) {
			c.Learnt[origin] = limits
		}
	}
	return c
}

// exchange makes one call. An answer renews the lease from when the call was made, or ends the delivery.
func (d *delivery) exchange(ctx context.Context, c call, data []byte, timeout time.Duration) (a answer, err error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	sent := time.Now()
	m, err := d.worker.conn.RequestWithContext(ctx, d.subject(), marshal(c, data))
	if err != nil {
		return a, err
	}
	if _, err := unmarshal(m.Data, &a); err != nil {
		return a, err
	}
	switch a.Verdict {
	case drop:
		d.cancel(errDropped)
	case abandon:
		d.cancel(errLapsed)
	default:
		d.mu.Lock()
		defer d.mu.Unlock()
		if sent.After(d.renewed) {
			d.renewed = sent
			d.expiry.Reset(lease - time.Since(sent))
		}
	}
	return a, nil
}

// insist makes a call until it is answered, or the delivery ends.
func (d *delivery) insist(ctx context.Context, next func() call, data []byte) (answer, error) {
	for ctx.Err() == nil {
		a, err := d.exchange(ctx, next(), data, callTimeout)
		if a.Verdict == proceed {
			return a, nil
		}
		if !errors.Is(err, context.DeadlineExceeded) {
			_ = sleep(ctx, retryPause) // the loop looks at ctx
		}
	}
	return answer{}, context.Cause(ctx)
}

// Enter implements [client.Gate].
func (d *delivery) Enter(ctx context.Context, origin string) error {
	defer d.worker.slots.lend()()
	d.origins, d.inside = [2]string{d.origins[1], origin}, false
	a, err := d.insist(ctx, func() call {
		d.ask++
		c := d.news(kindEnter)
		c.Origin = origin
		return c
	}, nil)
	if err != nil {
		return err
	}
	if a.Reason != "" {
		return &client.Error{Reason: a.Reason, Detail: a.Detail}
	}
	d.used, d.unsent, d.inside = d.ask, false, true
	return nil
}

// Refund implements [client.Gate].
func (d *delivery) Refund() { d.unsent = true }

// Leave implements [client.Gate].
func (d *delivery) Leave() {
	if d.inside {
		d.inside = false
		d.worker.conn.send(d.subject(), d.news(kindLeave))
	}
}
