package fleet

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ldwalk/ldwalk/internal/web/client"
)

// ClientOptions are the settings of a Client. The functions may be called from any goroutine.
type ClientOptions struct {
	Server Server
	// Log is told when the server goes and comes back.
	Log func(message string)
	// OnWorker is called once for each set of settings that is found among the workers.
	OnWorker func(Settings)
}

// Client is the querying process's side of a fleet. It implements [client.Remote].
type Client struct {
	conn      *connection
	name      string
	rollInbox string
	onWorker  func(Settings)
	present   chan struct{} // closed once a worker has answered

	mu       sync.Mutex
	lookUps  map[uint64]*lookUp
	count    uint64
	met      map[Settings]bool
	called   time.Time // the roll
	heard    time.Time // from any worker
	missed   time.Time // the first call of the roll since then
	stranger error     // what was wrong with the last answer to the roll that was of no use
}

// Dial returns a client once a worker has answered. Close must be called.
func Dial(ctx context.Context, o ClientOptions) (*Client, error) {
	conn, err := connect(ctx, o.Server, "query", o.Log)
	if err != nil {
		return nil, err
	}
	c := &Client{
		conn: conn, name: rand.Text(), rollInbox: conn.NewInbox(), onWorker: o.OnWorker,
		present: make(chan struct{}), lookUps: map[uint64]*lookUp{}, met: map[Settings]bool{},
	}
	if _, err = conn.Subscribe(c.rollInbox, c.onHello); err == nil {
		_, err = conn.Subscribe(clientPrefix+c.name, c.onCall)
	}
	if err == nil {
		err = c.awaitWorker(ctx)
	}
	if err != nil {
		conn.Close()
		return nil, err
	}
	return c, nil
}

// Close closes the connection. Look-ups that are under way should be cancelled first.
func (c *Client) Close() { c.conn.Close() }

func (c *Client) awaitWorker(ctx context.Context) error {
	for began := time.Now(); time.Since(began) < startPatience; {
		c.callRoll()
		select {
		case <-c.present:
			return nil
		case <-time.After(retryPause):
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-c.conn.life.Done():
			return context.Cause(c.conn.life)
		}
	}
	return c.absence()
}

// callRoll asks the workers to answer if none has been heard from lately, and returns
// for how long that has been in vain.
func (c *Client) callRoll() (silence time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	if now.Sub(c.heard) < beatInterval {
		return 0
	}
	if !c.missed.After(c.heard) {
		c.missed = now
	}
	if now.Sub(c.called) >= retryPause {
		c.called = now
		_ = c.conn.PublishRequest(rollSubject, c.rollInbox, marshal(struct{}{}, nil)) // silence is the error
	}
	return now.Sub(c.missed)
}

// absence returns the error for a fleet that does not answer.
func (c *Client) absence() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch server := c.conn.server; {
	case !c.conn.IsConnected():
		return fmt.Errorf("lost the NATS server at %s, and it has not come back", server)
	case c.stranger != nil:
		return fmt.Errorf("no worker at %s runs a matching release: one sent %w", server, c.stranger)
	default:
		return fmt.Errorf("no worker answers at %s: start one with 'ldwalk worker --nats %s'", server, server)
	}
}

func (c *Client) onHello(m *nats.Msg) {
	if len(m.Data) == 0 {
		return // the server's word that nobody listens
	}
	var h hello
	_, err := unmarshal(m.Data, &h)
	c.mu.Lock()
	defer c.mu.Unlock()
	if err != nil {
		c.stranger = err
		return
	}
	if c.heard = time.Now(); !c.met[h.Settings] {
		c.met[h.Settings] = true
		if c.onWorker(h.Settings); len(c.met) == 1 {
			close(c.present)
		}
	}
}

// incoming is a call as it arrived.
type incoming struct {
	call
	data  []byte
	reply string
}

func (c *Client) onCall(m *nats.Msg) {
	in := incoming{reply: m.Reply}
	var err error
	if in.data, err = unmarshal(m.Data, &in.call); err != nil {
		return // no worker of this version sent it
	}
	c.mu.Lock()
	l := c.lookUps[in.LookUp]
	c.heard = time.Now()
	c.mu.Unlock()
	if l == nil {
		c.answer(in, answer{Verdict: drop})
		return
	}
	select {
	case l.calls <- in:
	default: // as good as lost, and so repeated
	}
}

func (c *Client) answer(in incoming, a answer) {
	if in.reply != "" {
		c.conn.send(in.reply, a)
	}
}

// Do implements [client.Remote].
func (c *Client) Do(ctx context.Context, s *client.Session, order []byte) ([]byte, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	l := c.newLookUp(s, order)
	reply, err := l.run(ctx)
	if err == nil {
		c.forget(l)
		return reply, nil
	}
	// A dead worker's permit stays taken until its hold lapses, but the run need not wait for that.
	withdrawn := make(chan struct{})
	go func() {
		defer close(withdrawn)
		l.withdraw()
		c.forget(l)
	}()
	select {
	case <-withdrawn:
	case <-time.After(beatInterval):
	}
	return nil, err
}

func (c *Client) newLookUp(s *client.Session, order []byte) *lookUp {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.count++
	l := &lookUp{
		client: c, session: s, number: c.count, calls: make(chan incoming, 16),
		subject: fmt.Sprintf("%s%s.%d", lookUpPrefix, c.name, c.count), message: marshal(ticket{c.name, c.count}, order),
	}
	c.lookUps[l.number] = l
	return l
}

func (c *Client) forget(l *lookUp) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.lookUps, l.number)
}
