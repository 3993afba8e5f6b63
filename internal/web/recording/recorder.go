package recording

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"sync"

	"github.com/nlnwa/gowarc/v3"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/version"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// memoBatch is how many bytes of values may wait for the next exchange to be written.
const memoBatch = 64 << 10

// Recorder writes a recording. It is safe for concurrent use.
type Recorder struct {
	path  string
	agent string
	memo  client.Values // may be nil
	warn  func(string)

	mirrored bool

	mu     sync.Mutex
	out    *writer // nil once closed
	err    error   // the first failure to write, after which nothing is written
	values []byte
	seed   maphash.Seed
	known  map[uint64]uint64       // the hash of the value last recorded, by the hash of its key
	books  map[*ledger.Ledger]bool // of the runs that have made requests
}

// Create starts a recording of the client that config describes. The Recorder is
// to take the place of config.Memo, which it passes values to and from.
func Create(path string, config client.Config, warn func(message string)) (*Recorder, error) {
	info := fmt.Appendf(nil, "software: ldwalk/%s\r\nformat: WARC File Format 1.1\r\n%s: %d\r\n", version.String(), infoVersion, Version)
	for _, prefix := range slices.Sorted(maps.Keys(config.Mirrors)) {
		pair, _ := json.Marshal([]string{weburl.Redact(prefix), weburl.Redact(config.Mirrors[prefix])}) // strings cannot fail
		info = fmt.Appendf(info, "%s: %s\r\n", infoMirror, pair)
	}
	out, err := newWriter(path)
	if err != nil {
		return nil, fmt.Errorf("cannot record: %w", err)
	}
	err = out.write(record{kind: gowarc.Warcinfo, fields: []string{gowarc.ContentType, gowarc.ApplicationWarcFields}, head: info})
	if err != nil {
		return nil, fmt.Errorf("cannot record: %w", errors.Join(err, out.file.Close()))
	}
	return &Recorder{
		path: path, agent: config.UserAgent, memo: config.Memo, warn: warn, mirrored: len(config.Mirrors) > 0,
		out: out, seed: maphash.MakeSeed(), known: map[uint64]uint64{}, books: map[*ledger.Ledger]bool{},
	}, nil
}

// Close ends the recording. It fails if any of it could not be written.
func (r *Recorder) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.out == nil {
		return nil
	}
	r.write(record{kind: gowarc.Metadata, fields: []string{kindField, kindEnd, gowarc.ContentType, "application/json"}, head: r.gaps()})
	err := cmp.Or(r.err, r.out.file.Close())
	if r.out = nil; err != nil {
		return fmt.Errorf("the recording %s is not whole: %w", r.path, err)
	}
	return nil
}

// gaps returns those that the runs had on the Web. Exchanges alone do not tell: a
// run gets round some failures, and finds some successes wanting.
func (r *Recorder) gaps() []byte {
	all := []failure{}
	for book := range r.books {
		gaps, _ := book.Gaps()
		for _, gap := range gaps {
			if gap.Node != "" {
				all = append(all, failure{gap.Node, gap.Reason, gap.URL, gap.Detail})
			}
		}
	}
	slices.SortFunc(all, func(a, b failure) int {
		return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.URL, b.URL), cmp.Compare(a.Detail, b.Detail))
	})
	text, _ := json.Marshal(slices.Compact(all)) // strings cannot fail
	return text
}

// write writes the values that are waiting, and then records. The caller holds r.mu.
func (r *Recorder) write(records ...record) {
	if len(r.values) > 0 {
		values := record{kind: gowarc.Metadata, fields: []string{kindField, kindMemo, gowarc.ContentType, "text/plain"}, head: r.values}
		records, r.values = slices.Insert(records, 0, values), r.values[:0]
	}
	if r.out == nil || r.err != nil {
		return
	}
	if r.err = r.out.write(records...); r.err != nil {
		r.warn(fmt.Sprintf("the recording ends here: %v", r.err))
	}
}

// Recall implements [client.Values].
func (r *Recorder) Recall(key string) (value []byte, stale string, ok bool) {
	if r.memo != nil {
		if value, stale, ok = r.memo.Recall(key); ok {
			r.note(key, value)
		}
	}
	return value, stale, ok
}

// Remember implements [client.Values].
func (r *Recorder) Remember(key string, value []byte, f client.Freshness) {
	if r.memo != nil {
		r.memo.Remember(key, value, f)
	}
	r.note(key, value)
}

func (r *Recorder) note(key string, value []byte) {
	key = publicKey(key)
	keyHash, valueHash := maphash.String(r.seed, key), maphash.Bytes(r.seed, value)
	r.mu.Lock()
	defer r.mu.Unlock()
	if last, ok := r.known[keyHash]; ok && last == valueHash {
		return
	}
	r.known[keyHash] = valueHash
	if r.values = appendMemo(r.values, key, value); len(r.values) >= memoBatch {
		r.write()
	}
}

// Layer is a [client.Layer]. An exchange that the end of its run cut short is not
// recorded, since it says nothing of the server.
func (r *Recorder) Layer(next client.Exchanger) client.Exchanger {
	return client.ExchangeFunc(func(ctx context.Context, req *client.Request) (*client.Response, error) {
		var stream tap
		resp, err := next.Exchange(ctx, stream.attach(req))
		why := client.AsError(err)
		switch {
		case err == nil && (req.Stream == nil || resp.Status/100 != 2):
			r.exchange(req, resp, false, nil)
		case err == nil:
			r.exchange(req, stream.response(), false, nil)
		case stream.refusal != nil && errors.Is(err, stream.refusal):
			// In a replay the same bytes make the caller refuse them again.
			if ctx.Err() == nil {
				r.exchange(req, stream.response(), true, nil)
			}
		case why != nil && why.Response == nil && stream.resp != nil:
			r.exchange(req, stream.response(), true, why)
		case why != nil:
			r.exchange(req, why.Response, false, why)
		}
		return resp, err
	})
}

// exchange records a request with its response, its failure or both.
func (r *Recorder) exchange(req *client.Request, resp *client.Response, truncated bool, why *client.Error) {
	request := r.request(req)
	about := []string{gowarc.WarcTargetURI, req.URL.String(), gowarc.WarcConcurrentTo, request.id}
	records := []record{request}
	// The failure goes first, so that no cut can leave its response to pass for a success.
	if why != nil {
		text, _ := json.Marshal(failure{Reason: why.Reason, URL: why.URL, Detail: why.Detail}) // strings cannot fail
		fields := slices.Concat(about, []string{kindField, kindFailure, gowarc.ContentType, "application/json"})
		records = append(records, record{kind: gowarc.Metadata, fields: fields, head: text})
	}
	if resp != nil {
		fields := slices.Concat(about, []string{gowarc.ContentType, "application/http;msgtype=response"})
		if truncated {
			fields = append(fields, gowarc.WarcTruncated, "unspecified")
		}
		header := client.Impersonal(resp.Header)
		header.Del("Content-Encoding")
		header.Set("Content-Length", strconv.Itoa(len(resp.Body)))
		head := message(fmt.Sprintf("HTTP/1.1 %03d %s", resp.Status, http.StatusText(resp.Status)), header)
		records = append(records, record{kind: gowarc.Response, fields: fields, head: head, payload: resp.Body})
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.books[req.Account.Ledger] = true
	if req.Credential != "" && r.out != nil {
		r.out.makePrivate() // it holds no secret, but it does hold what one unlocks
	}
	r.write(records...)
}

func (r *Recorder) request(req *client.Request) record {
	header, method := client.Impersonal(req.Header), http.MethodGet
	header.Set("Host", req.URL.Host)
	header.Set("User-Agent", r.agent)
	if req.Body != nil {
		method = http.MethodPost
		header.Set("Content-Length", strconv.Itoa(len(req.Body)))
	}
	fields := []string{gowarc.WarcTargetURI, req.URL.String(), gowarc.ContentType, "application/http;msgtype=request"}
	if req.API || req.Stream != nil {
		fields = append(fields, kindField, kindAPI)
	} else if r.mirrored {
		fields = append(fields, nameField, req.Name.String())
	}
	head := message(method+" "+req.URL.RequestURI()+" HTTP/1.1", header)
	return record{kind: gowarc.Request, id: newID(), fields: fields, head: head, payload: req.Body}
}

func message(firstLine string, header http.Header) []byte {
	text := bytes.NewBufferString(firstLine + "\r\n")
	_ = header.Write(text) // a Buffer cannot fail
	return append(text.Bytes(), "\r\n"...)
}

// tap keeps what the last attempt gave to a request's Stream.
type tap struct {
	resp    *client.Response
	body    bytes.Buffer
	refusal error // Stream's own
}

func (t *tap) attach(req *client.Request) *client.Request {
	if req.Stream == nil {
		return req
	}
	tapped := *req
	tapped.Stream = func(resp *client.Response, body io.Reader) error {
		t.resp = resp
		t.body.Reset()
		if t.refusal = req.Stream(resp, io.TeeReader(body, &t.body)); t.refusal != nil {
			return t.refusal
		}
		_, _ = t.body.ReadFrom(body) // the layer below has seen any fault for itself
		return nil
	}
	return &tapped
}

func (t *tap) response() *client.Response {
	return &client.Response{Status: t.resp.Status, Header: t.resp.Header, Body: t.body.Bytes()}
}
