package client

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/scratch"
	"github.com/ldwalk/ldwalk/source"
)

// Comparison is a [Config.Relay] for clients that are compared. It sends each
// request once, through a session of its own, and gives whoever asks again the same
// response after the same delay. So no client gains from another's having gone
// first, and the servers see one client. Bodies wait in a temporary file.
type Comparison struct {
	ctx      context.Context
	cancel   context.CancelFunc
	session  *Session
	file     *scratch.File
	fetching sync.WaitGroup

	mu      sync.Mutex
	entries map[[sha256.Size]byte]*stored
	size    int64
}

// stored is one exchange. Its other fields may be read once done is closed.
type stored struct {
	done           chan struct{}
	took           time.Duration
	resp           *Response // without its body
	offset, length int64
	err            error
}

// NewComparison returns a relay that fetches through session, under ctx. Close must be called.
func NewComparison(ctx context.Context, session *Session) (*Comparison, error) {
	file, err := scratch.Create("")
	if err != nil {
		return nil, err
	}
	c := &Comparison{session: session, file: file, entries: map[[sha256.Size]byte]*stored{}}
	c.ctx, c.cancel = context.WithCancel(ctx)
	return c, nil
}

// Close cancels what is in flight, and removes the file.
func (c *Comparison) Close() error {
	c.cancel()
	c.fetching.Wait()
	return c.file.Close()
}

// Exchange implements [Exchanger].
func (c *Comparison) Exchange(ctx context.Context, req *Request) (*Response, error) {
	asked := time.Now()
	key := sha256.Sum256(fmt.Appendf(nil, "%s\n%s\n%s", req.URL, req.Header.Get("Accept"), req.Body))
	c.mu.Lock()
	entry := c.entries[key]
	if entry == nil {
		entry = &stored{done: make(chan struct{})}
		c.entries[key] = entry
		// It goes on if this client stops waiting, or the next would have to send it again.
		c.fetching.Go(func() { c.record(entry, *req) })
	}
	c.mu.Unlock()

	select {
	case <-entry.done:
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	select {
	case <-time.After(entry.took - time.Since(asked)):
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if errors.Is(entry.err, ledger.StopMaxRequests) {
		req.Account.Ledger.Refund()
		req.Account.Ledger.Note(source.SharedBudget, "the runs together have sent all the requests allowed")
	}
	if entry.err != nil {
		return nil, entry.err
	}
	resp := *entry.resp
	body := make([]byte, entry.length)
	if _, err := c.file.ReadAt(body, entry.offset); err != nil {
		return nil, err
	}
	if req.Stream != nil && resp.Status/100 == 2 {
		return &resp, req.Stream(&resp, bytes.NewReader(body))
	}
	resp.Body = body
	return &resp, nil
}

func (c *Comparison) record(entry *stored, req Request) {
	defer close(entry.done)
	var streamed []byte
	if req.API = true; req.Stream != nil { // the client has obeyed robots.txt already
		req.Stream = func(_ *Response, body io.Reader) (err error) {
			streamed, err = io.ReadAll(body)
			return err
		}
	}
	began := time.Now()
	resp, err := c.session.exchange(c.ctx, &req)
	if entry.took, entry.err = time.Since(began), err; err != nil {
		return
	}
	body := resp.Body
	if streamed != nil {
		body = streamed
	}
	c.mu.Lock()
	entry.offset, entry.length = c.size, int64(len(body))
	c.size += entry.length
	c.mu.Unlock()
	_, entry.err = c.file.WriteAt(body, entry.offset)
	entry.resp = &Response{Status: resp.Status, Header: resp.Header, Born: resp.Born, Private: resp.Private, Unframed: resp.Unframed}
	if resp.Keep != nil {
		entry.resp.Keep = sync.OnceFunc(resp.Keep) // which lets go of it, and so of the body, once called
	}
}
