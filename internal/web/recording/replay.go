package recording

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"net/http"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/scratch"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// Replay answers from a recording. It is safe for concurrent use.
type Replay struct {
	// Mirrors are those that the recording was made with, as in client.Config.
	Mirrors map[string]string
	// Damage says why only a part of the file could be read, if that is so.
	Damage string
	// Keys are those of the client, which the recording has masked. It may be nil.
	Keys *client.Keys

	unreadable bool // the damage is more than a missing end
	path       string
	maxBody    int64
	spool      *scratch.File
	exchanges  []*exchange // in the order recorded
	byTarget   map[target][]*exchange
	memo       map[string]span
	gaps       []failure // of the runs that were recorded
}

// span is a part of the spool.
type span struct{ offset, size int64 }

// target is what a request must share with a recorded one.
type target struct {
	url  string
	post string // the digest of a POST's body
}

type exchange struct {
	target
	names     []string // the URLs that mirrors turned into this one, where they were recorded
	accept    string
	response  span // the HTTP message; empty if there is none
	status    int
	date      time.Time
	failure   *failure
	api       bool
	foreign   bool // its method is one that ldwalk never sends
	truncated bool
	oversize  bool
	judged    bool // if its failure left a gap, that is in Replay.gaps
}

func (x *exchange) succeeded() bool {
	return x.failure == nil && !x.truncated && x.status != 0 && x.status != http.StatusNotModified &&
		x.status != http.StatusPartialContent &&
		(x.status < http.StatusBadRequest || x.status == http.StatusNotFound || x.status == http.StatusGone)
}

// AddMirrors gives the recording the user's mirrors, for the prefixes that it has none of its own for.
func (p *Replay) AddMirrors(given map[string]string) {
	mirrors := map[string]string{}
	maps.Copy(mirrors, given)
	maps.Copy(mirrors, p.Mirrors)
	p.Mirrors = mirrors
}

// Close removes the temporary file.
func (p *Replay) Close() error { return p.spool.Close() }

// Recall implements [client.Memo].
func (p *Replay) Recall(key string) (value []byte, stale string, ok bool) {
	if value, ok = p.value(publicKey(p.Keys, key)); !ok {
		key = publicKey(nil, key) // the first release did not mask keys
		value, ok = p.value(key)
	}
	if why, _ := p.value(staleKey + publicKey(p.Keys, key)); why != nil {
		stale = string(why) + ", when it was recorded"
	}
	return value, stale, ok
}

func (p *Replay) value(key string) ([]byte, bool) {
	where, ok := p.memo[key]
	if !ok {
		return nil, false
	}
	value, err := p.read(where)
	return value, err == nil
}

// Schedules returns where the client's runs are to find their schedules.
func (p *Replay) Schedules() *lookup.Recording {
	return &lookup.Recording{Load: func(question string) []byte {
		schedule, _ := p.value(questionKey(scheduleKey, question))
		return schedule
	}}
}

// Remember implements [client.Memo]. A replay learns nothing, so that each run of it is like the first.
func (*Replay) Remember(string, []byte, client.Freshness) {}

func (p *Replay) read(where span) ([]byte, error) {
	data := make([]byte, where.size)
	if _, err := p.spool.ReadAt(data, where.offset); err != nil {
		return nil, fmt.Errorf("reading the temporary copy of %s: %w", p.path, err)
	}
	return data, nil
}

// find returns the exchange for a request, or nil. One with another Accept will do,
// since other programs and other versions send their own.
func (p *Replay) find(req *client.Request) (found *exchange) {
	wanted := target{url: p.Keys.Mask(req.URL.String())}
	if req.Body != nil {
		wanted.post = postDigest(req.Body)
	}
	if p.byTarget[wanted] == nil {
		wanted.url = req.URL.String() // neither the first release nor other programs mask keys
	}
	for _, x := range p.byTarget[wanted] {
		if x.accept == req.Header.Get("Accept") {
			return x
		}
		if found == nil || !found.succeeded() {
			found = x
		}
	}
	return found
}

// Layer is a [client.Layer] that never calls the layers below it.
func (p *Replay) Layer(client.Exchanger) client.Exchanger { return client.ExchangeFunc(p.exchange) }

func (p *Replay) exchange(ctx context.Context, req *client.Request) (*client.Response, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	x := p.find(req)
	switch {
	case x == nil:
		if stop, _ := p.value(questionKey(stopKey, req.Account.Question)); len(stop) > 0 && req.API {
			return nil, ledger.Stop(stop) // a query that went past the schedule, and that the budget cut off
		}
		return nil, &client.Error{Reason: source.NotRecorded, URL: req.URL.String(), Detail: "not in the recording"}
	case x.oversize:
		return nil, client.TooLarge(req, nil, p.maxBody)
	}
	var resp *client.Response
	var err error
	if x.response.size > 0 {
		resp, err = p.respond(req, x)
	}
	if x.failure != nil {
		return nil, &client.Error{Reason: x.failure.Reason, URL: x.failure.URL, Detail: x.failure.Detail, Response: resp}
	}
	if err != nil {
		return nil, err
	}
	req.Account.Ledger.CacheHits.Add(1)
	if client.IsStale(resp.Header) {
		req.Account.Ledger.Note(source.Stale, x.url+", when it was recorded")
	}
	return resp, nil
}

// respond does with a recorded response what package fetch does with a live one.
func (p *Replay) respond(req *client.Request, x *exchange) (*client.Response, error) {
	message, err := p.read(x.response)
	if err != nil {
		return nil, err
	}
	resp, fault := parseResponse(message, cmp.Or(req.Prefix, p.maxBody))
	if resp == nil {
		return nil, &client.Error{Reason: source.Truncated, URL: x.url, Detail: "the recorded response is not HTTP: " + fault.Error()}
	}
	if url := req.URL.String(); url != x.url {
		resp.Body = []byte(p.Keys.Unmask(string(resp.Body), url))
		for _, values := range resp.Header {
			for i := range values {
				values[i] = p.Keys.Unmask(values[i], url)
			}
		}
	}
	if resp.Status/100 != 2 || x.failure != nil && req.Stream == nil {
		return resp, nil // the status or the failure is the answer, whatever became of the body
	}
	if err := client.CheckSize(req, resp, p.maxBody); err != nil {
		return nil, err
	}
	if x.truncated && fault == nil {
		fault = io.ErrUnexpectedEOF
	}
	if req.Stream != nil {
		body := &cutReader{rest: resp.Body, fault: fault}
		resp.Body = nil
		if err := req.Stream(resp, body); err != nil && !body.reached {
			return nil, err
		}
	}
	if fault != nil {
		return nil, &client.Error{Reason: source.Truncated, URL: x.url, Detail: "the recorded body broke off: " + fault.Error()}
	}
	return resp, nil
}

// parseResponse undoes a message's transfer and content codings, and reads at most
// one byte more than limit. With a fault in the body it returns what came before.
func parseResponse(message []byte, limit int64) (*client.Response, error) {
	// net/http takes a version only with its minor number.
	if rest, ok := bytes.CutPrefix(message, []byte("HTTP/2 ")); ok {
		message = append([]byte("HTTP/2.0 "), rest...)
	}
	in := bufio.NewReaderSize(bytes.NewReader(message), min(len(message), 4096))
	for {
		raw, err := http.ReadResponse(in, nil)
		if err != nil {
			return nil, err
		}
		if raw.StatusCode/100 == 1 {
			raw.Body.Close()
			continue
		}
		resp := &client.Response{Status: raw.StatusCode, Header: raw.Header}
		resp.Body, err = decodeBody(raw, limit)
		raw.Body.Close()
		return resp, err
	}
}

func decodeBody(raw *http.Response, limit int64) ([]byte, error) {
	decoded, err := client.Decode(raw.Body, raw.Header)
	if err != nil {
		return nil, err
	}
	defer decoded.Close()
	if limit <= 0 || limit == math.MaxInt64 {
		return io.ReadAll(decoded)
	}
	return io.ReadAll(io.LimitReader(decoded, limit+1))
}

// cutReader reads a body, and then ends with its fault if it has one.
type cutReader struct {
	rest    []byte
	fault   error
	reached bool // the fault has been returned
}

func (c *cutReader) Read(p []byte) (int, error) {
	switch {
	case len(c.rest) > 0:
		n := copy(p, c.rest)
		c.rest = c.rest[n:]
		return n, nil
	case c.fault == nil:
		return 0, io.EOF
	}
	c.reached = true
	return 0, c.fault
}
