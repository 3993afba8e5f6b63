package fleet

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"

	"github.com/ldwalk/ldwalk/internal/web/client"
)

const (
	// grace is how long a worker that is told to stop goes on with what it has.
	grace = 3 * time.Second
	// pullTime bounds one request to the queue, which a restarted server forgets.
	pullTime = 2 * time.Second
	// aloneWeight is the weight of a look-up that runs alone. Any other weighs 1.
	aloneWeight = math.MaxInt32
)

// WorkerOptions are the settings of a worker. The functions may be called from any goroutine.
type WorkerOptions struct {
	Server   Server
	LookUps  int // at once
	Settings Settings
	// Read carries out an order. Its error ends the run that gave the order.
	Read func(ctx context.Context, gate client.Gate, order []byte) (reply []byte, err error)
	// HostLimits returns what Read has learnt of an origin.
	HostLimits func(origin string) client.HostLimits
	// Log is told when the worker is ready, and of trouble.
	Log func(message string)
}

type worker struct {
	WorkerOptions
	conn    *connection
	queue   jetstream.Consumer
	name    string
	slots   slots
	running *semaphore.Weighted

	otherVersion sync.Once

	mu         sync.Mutex
	deliveries map[uint64]context.CancelCauseFunc
	count      uint64
	trouble    string // the last that was said of the queue
}

// Work takes look-ups until ctx ends, and then returns nil once it has finished or
// handed back what it has. It outlasts a server that goes away.
func Work(ctx context.Context, o WorkerOptions) error {
	conn, err := connect(ctx, o.Server, "worker", o.Log)
	if err != nil {
		return err
	}
	defer conn.Close()
	w := &worker{
		WorkerOptions: o, conn: conn, name: rand.Text(), slots: slots{free: o.LookUps, freed: make(chan struct{}, 1)},
		running: semaphore.NewWeighted(aloneWeight), deliveries: map[uint64]context.CancelCauseFunc{},
	}
	if err := w.join(ctx); err != nil {
		return fmt.Errorf("cannot join the fleet at %s: %w", conn.server, err)
	}
	o.Log(fmt.Sprintf("working for %s, on up to %d look-ups at once", conn.server, o.LookUps))

	taking, stopTaking := context.WithCancel(ctx)
	defer stopTaking()
	defer context.AfterFunc(conn.life, stopTaking)()
	working, stopWorking := context.WithCancel(conn.life)
	defer stopWorking()
	var all sync.WaitGroup
	for w.slots.take(taking) {
		all.Go(func() {
			defer w.slots.add(1)
			if m := w.pull(taking); m != nil {
				w.handle(working, m)
			}
		})
	}
	defer time.AfterFunc(grace, stopWorking).Stop()
	all.Wait()
	_ = conn.FlushTimeout(callTimeout) // what does not get through lapses
	return context.Cause(conn.life)
}

func (w *worker) join(ctx context.Context) (err error) {
	if w.queue, err = w.conn.js.Consumer(ctx, streamName, consumerName); err != nil {
		return err
	}
	if _, err := w.conn.Subscribe(workerPrefix+w.name, w.onCancel); err != nil {
		return err
	}
	if _, err := w.conn.Subscribe(rollSubject, w.onRoll); err != nil {
		return err
	}
	return w.conn.FlushTimeout(startPatience)
}

// onRoll answers a query of any version, which tells from the answer whether it can use this worker.
func (w *worker) onRoll(m *nats.Msg) {
	w.conn.send(m.Reply, hello{w.Settings})
	if _, err := unmarshal(m.Data, &struct{}{}); err != nil {
		w.otherVersion.Do(func() { w.Log("not working for a query of another release: it sent " + err.Error()) })
	}
}

// pull returns the next look-up, or nil if there is none for now. It asks for one
// alone, so that none waits here while another worker is idle.
func (w *worker) pull(ctx context.Context) jetstream.Msg {
	bounded, cancel := context.WithTimeout(ctx, pullTime)
	defer cancel()
	m, err := w.queue.Next(jetstream.FetchContext(bounded))
	if err == nil || errors.Is(err, nats.ErrTimeout) || ctx.Err() != nil {
		return m
	}
	if w.conn.IsConnected() {
		w.complain(ctx, w.conn.ensureQueue(ctx))
	}
	_ = sleep(ctx, retryPause) // the caller looks at ctx next
	return nil
}

// complain says what is wrong with the queue, once.
func (w *worker) complain(ctx context.Context, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if err == nil {
		w.trouble = ""
	} else if ctx.Err() == nil && w.conn.IsConnected() && err.Error() != w.trouble {
		w.trouble = err.Error()
		w.Log(w.trouble)
	}
}

func (w *worker) onCancel(m *nats.Msg) {
	var h holder
	if _, err := unmarshal(m.Data, &h); err != nil {
		return // no client of this version sent it
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if cancel := w.deliveries[h.Delivery]; cancel != nil {
		cancel(errDropped)
	}
}

// handle sees one delivery through, and tells the queue how it ended.
func (w *worker) handle(ctx context.Context, m jetstream.Msg) {
	d := &delivery{worker: w, message: m, epoch: w.conn.epoch()}
	order, err := unmarshal(m.Data(), &d.ticket)
	if err != nil {
		w.Log("discarded from the queue: " + err.Error())
		d.tellQueue(m.Term)
		return
	}
	ctx, d.cancel = context.WithCancelCause(ctx)
	defer d.cancel(nil)
	w.mu.Lock()
	w.count++
	d.holder, w.deliveries[w.count] = holder{w.name, w.count}, d.cancel
	w.mu.Unlock()

	err = d.run(ctx, order)
	if err != nil {
		w.conn.send(d.subject(), d.news(kindQuit))
	}
	if err == nil || errors.Is(err, errDropped) {
		d.tellQueue(m.Ack)
	} else {
		d.tellQueue(m.Nak)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.deliveries, d.Delivery)
}

// slots bounds the look-ups that a worker has at once. One that sits out a host's
// back-off lends its slot meanwhile, and takes it back without waiting.
type slots struct {
	mu    sync.Mutex
	free  int
	freed chan struct{}
}

// take is for one goroutine. It reports false once ctx has ended.
func (s *slots) take(ctx context.Context) bool {
	for ctx.Err() == nil {
		s.mu.Lock()
		ok := s.free > 0
		if ok {
			s.free--
		}
		s.mu.Unlock()
		if ok {
			return true
		}
		select {
		case <-s.freed:
		case <-ctx.Done():
		}
	}
	return false
}

func (s *slots) add(n int) {
	s.mu.Lock()
	s.free += n
	s.mu.Unlock()
	select {
	case s.freed <- struct{}{}:
	default:
	}
}

// lend gives up a slot if the wait that starts now turns out to be long.
func (s *slots) lend() (back func()) {
	timer := time.AfterFunc(beatInterval, func() { s.add(1) })
	return func() {
		if !timer.Stop() {
			s.add(-1)
		}
	}
}
