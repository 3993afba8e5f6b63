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

// Tape is a [Config.Relay] for clients that are to be compared. It sends each
// request once, through a session of its own, and gives whoever asks again the same
// response after the same delay. So no client gains from another's having gone
// first, and the servers see one client. Bodies wait in a temporary file.
type Tape struct {
	ctx      context.Context
	cancel   context.CancelFunc
	session  *Session
	file     *scratch.File
	fetching sync.WaitGroup

	mu      sync.Mutex
	entries map[[sha256.Size]byte]*taped
	size    int64
}

// taped is one exchange. Its other fields may be read once done is closed.
type taped struct {
	done           chan struct{}
	took           time.Duration
	resp           *Response // without its body
	offset, length int64
	err            error
}

// NewTape returns a tape that fetches through session, under ctx. Close must be called.
func NewTape(ctx context.Context, session *Session) (*Tape, error) {
	file, err := scratch.Create("")
	if err != nil {
		return nil, err
	}
	t := &Tape{session: session, file: file, entries: map[[sha256.Size]byte]*taped{}}
	t.ctx, t.cancel = context.WithCancel(ctx)
	return t, nil
}

// Close cancels what is in flight, and removes the file.
func (t *Tape) Close() error {
	t.cancel()
	t.fetching.Wait()
	return t.file.Close()
}

// Exchange implements [Exchanger].
func (t *Tape) Exchange(ctx context.Context, req *Request) (*Response, error) {
	asked := time.Now()
	key := sha256.Sum256(fmt.Appendf(nil, "%s\n%s\n%s", req.URL, req.Header.Get("Accept"), req.Body))
	t.mu.Lock()
	entry := t.entries[key]
	if entry == nil {
		entry = &taped{done: make(chan struct{})}
		t.entries[key] = entry
		// It goes on if this client stops waiting, or the next would have to send it again.
		t.fetching.Go(func() { t.record(entry, *req) })
	}
	t.mu.Unlock()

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
	if _, err := t.file.ReadAt(body, entry.offset); err != nil {
		return nil, err
	}
	if req.Stream != nil && resp.Status/100 == 2 {
		return &resp, req.Stream(&resp, bytes.NewReader(body))
	}
	resp.Body = body
	return &resp, nil
}

func (t *Tape) record(entry *taped, req Request) {
	defer close(entry.done)
	var streamed []byte
	if req.API = true; req.Stream != nil { // the client has obeyed robots.txt already
		req.Stream = func(_ *Response, body io.Reader) (err error) {
			streamed, err = io.ReadAll(body)
			return err
		}
	}
	began := time.Now()
	resp, err := t.session.exchange(t.ctx, &req)
	if entry.took, entry.err = time.Since(began), err; err != nil {
		return
	}
	body := resp.Body
	if streamed != nil {
		body = streamed
	}
	t.mu.Lock()
	entry.offset, entry.length = t.size, int64(len(body))
	t.size += entry.length
	t.mu.Unlock()
	_, entry.err = t.file.WriteAt(body, entry.offset)
	entry.resp = &Response{Status: resp.Status, Header: resp.Header, Private: resp.Private, Unframed: resp.Unframed}
	if resp.Keep != nil {
		entry.resp.Keep = sync.OnceFunc(resp.Keep) // which lets go of it, and so of the body, once called
	}
}
