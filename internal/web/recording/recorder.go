package recording

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/maphash"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/nlnwa/gowarc/v3"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/version"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// memoBatch is how many bytes of values may wait for the next exchange to be written.
	memoBatch = 64 << 10
	// memoDelay is how long they may wait, which is what a kill can lose.
	memoDelay = 10 * time.Millisecond
)

// Recorder writes a recording. It is safe for concurrent use.
type Recorder struct {
	path    string
	agent   string
	memo    client.Memo // may be nil
	keys    *client.Keys
	earlier *Replay // what the file held, if it is resumed
	warn    func(string)

	mirrored bool

	mu      sync.Mutex
	out     *writer // nil once closed
	err     error   // the first failure to write, after which nothing is written
	held    bool
	private bool // it holds what a secret unlocked
	values  []byte
	seed    maphash.Seed
	known   map[uint64]uint64       // the hash of the value last recorded, by the hash of its key
	books   map[*ledger.Ledger]bool // of the runs that have made requests
}

// Create starts a recording of the client that config describes. The Recorder is
// to take the place of config.Memo, which it passes values to and from. An earlier
// recording in the file stays until there is something to put in its place.
func Create(path string, config client.Config, warn func(message string)) (*Recorder, error) {
	out, err := openWriter(path, isPrivate(config))
	if err != nil {
		return nil, fmt.Errorf("cannot record: %w", err)
	}
	r := newRecorder(path, out, config, warn)
	return r, r.begin(config)
}

// isPrivate reports whether a client has secrets from the start.
func isPrivate(config client.Config) bool {
	for _, mirror := range config.Mirrors {
		if weburl.Userinfo(mirror) != nil || weburl.Keys(mirror) != nil {
			return true
		}
	}
	return len(config.Secrets) > 0
}

func newRecorder(path string, out *writer, config client.Config, warn func(string)) *Recorder {
	return &Recorder{
		path: path, agent: config.UserAgent, memo: config.Memo, keys: config.Keys, warn: warn, mirrored: len(config.Mirrors) > 0,
		out: out, private: isPrivate(config), seed: maphash.MakeSeed(), known: map[uint64]uint64{}, books: map[*ledger.Ledger]bool{},
	}
}

func (r *Recorder) begin(config client.Config) error {
	info := fmt.Appendf(nil, "software: ldwalk/%s\r\nformat: WARC File Format 1.1\r\n", version.String())
	if r.earlier != nil {
		info = fmt.Appendf(info, "%s: true\r\n", infoResumes)
	}
	info = fmt.Appendf(info, "%s: %d\r\n", infoVersion, Version)
	for _, prefix := range slices.Sorted(maps.Keys(config.Mirrors)) {
		pair, _ := json.Marshal([]string{weburl.Redact(prefix), weburl.MaskKeys(weburl.Redact(config.Mirrors[prefix]))}) // strings cannot fail
		info = fmt.Appendf(info, "%s: %s\r\n", infoMirror, pair)
	}
	r.err = r.out.write(record{kind: gowarc.Warcinfo, fields: []string{gowarc.ContentType, gowarc.ApplicationWarcFields}, head: info})
	if r.err != nil {
		return r.Close()
	}
	return nil
}

// Hold keeps an earlier recording in the file, whatever is recorded, until release is called.
func (r *Recorder) Hold() (release func()) {
	r.held = true
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.held = false; len(r.books) > 0 {
			r.write()
		}
	}
}

// Close ends the recording. It fails if any of it could not be written.
func (r *Recorder) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.out == nil {
		return nil
	}
	if !r.out.replacing || len(r.values) > 0 {
		r.write(record{kind: gowarc.Metadata, fields: []string{kindField, kindEnd, gowarc.ContentType, "application/json"}, head: r.gaps()})
	}
	if r.out.replacing && !r.held {
		r.warn(fmt.Sprintf("there was nothing to record, so %s is left as it was", r.path))
	}
	err := cmp.Or(r.err, r.out.file.Close())
	if r.earlier != nil {
		err = cmp.Or(err, r.earlier.Close())
	}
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
				all = append(all, failure{gap.Node, gap.Reason, r.keys.Mask(gap.URL), r.keys.Mask(gap.Detail)})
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
	if r.private && (!r.held || !r.out.replacing) {
		r.out.makePrivate() // it holds no secret, but it does hold what one unlocks
		r.private = false
	}
	if !r.held {
		r.err = r.out.commit()
	}
	if r.err == nil {
		r.err = r.out.write(records...)
	}
	if r.err != nil {
		r.warn(fmt.Sprintf("the recording ends here: %v", r.err))
	}
}

// Recall implements [client.Memo].
func (r *Recorder) Recall(key string) (value []byte, stale string, ok bool) {
	if r.earlier != nil {
		if value, stale, ok = r.earlier.Recall(key); ok {
			return value, stale, true
		}
	}
	if r.memo != nil {
		if value, stale, ok = r.memo.Recall(key); ok {
			r.note(key, value)
		}
		if stale != "" {
			r.note(staleKey+key, []byte(stale))
		}
	}
	return value, stale, ok
}

// Remember implements [client.Memo].
func (r *Recorder) Remember(key string, value []byte, f client.Freshness) {
	if r.memo != nil {
		r.memo.Remember(key, value, f)
	}
	if r.earlier != nil {
		if old, _, ok := r.earlier.Recall(key); ok && bytes.Equal(old, value) {
			return
		}
	}
	r.note(key, value)
}

// Schedules returns where the client's runs are to keep their schedules.
func (r *Recorder) Schedules() *lookup.Recording {
	return &lookup.Recording{Save: func(question string, schedule []byte, stop ledger.Stop) {
		if len(schedule) > 0 {
			r.note(questionKey(stopKey, question), []byte(stop))
			r.note(questionKey(scheduleKey, question), schedule)
		}
	}}
}

func (r *Recorder) note(key string, value []byte) {
	public := publicKey(r.keys, key)
	keyHash, valueHash := maphash.String(r.seed, public), maphash.Bytes(r.seed, value)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.private = r.private || public != key
	if last, ok := r.known[keyHash]; ok && last == valueHash {
		return
	}
	if r.known[keyHash] = valueHash; len(r.values) == 0 {
		time.AfterFunc(memoDelay, r.flush)
	}
	if r.values = appendMemo(r.values, public, value); len(r.values) >= memoBatch {
		r.write()
	}
}

func (r *Recorder) flush() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.values) > 0 {
		r.write()
	}
}

// Layer is a [client.Layer]. An exchange that the end of its run cut short is not
// recorded, since it says nothing of the server.
func (r *Recorder) Layer(next client.Exchanger) client.Exchanger {
	return client.ExchangeFunc(func(ctx context.Context, req *client.Request) (*client.Response, error) {
		if r.earlier != nil && r.earlier.stands(req) {
			r.mu.Lock()
			r.books[req.Account.Ledger] = true
			r.mu.Unlock()
			return r.earlier.exchange(ctx, req)
		}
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
			r.exchange(req, why.Response, why.Reason == source.TooLarge, why)
		}
		return resp, err
	})
}

// exchange records a request with its response, its failure or both.
func (r *Recorder) exchange(req *client.Request, resp *client.Response, truncated bool, why *client.Error) {
	request, url := r.request(req), r.keys.Mask(req.URL.String())
	keyed := url != req.URL.String()
	about := []string{gowarc.WarcTargetURI, url, gowarc.WarcConcurrentTo, request.id}
	records := []record{request}
	// The failure goes first, so that no cut can leave its response to pass for a success.
	if why != nil {
		text, _ := json.Marshal(failure{Reason: why.Reason, URL: r.keys.Mask(why.URL), Detail: r.keys.Mask(why.Detail)}) // strings cannot fail
		fields := slices.Concat(about, []string{kindField, kindFailure, gowarc.ContentType, "application/json"})
		records = append(records, record{kind: gowarc.Metadata, fields: fields, head: text})
	}
	if resp != nil {
		fields := slices.Concat(about, []string{gowarc.ContentType, "application/http;msgtype=response"})
		if truncated {
			fields = append(fields, gowarc.WarcTruncated, "unspecified")
		}
		header, body := client.Impersonal(resp.Header), resp.Body
		if keyed { // a page of fragments, say, links to the next with the key
			body = []byte(r.keys.Mask(string(body)))
		}
		header.Del("Content-Encoding")
		header.Set("Content-Length", strconv.Itoa(len(body)))
		head := r.message(fmt.Sprintf("HTTP/1.1 %03d %s", resp.Status, http.StatusText(resp.Status)), header)
		records = append(records, record{kind: gowarc.Response, fields: fields, head: head, payload: body})
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.books[req.Account.Ledger] = true
	r.private = r.private || keyed || req.Credential+req.Header.Get("Authorization")+req.Header.Get("Cookie") != ""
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
	fields := []string{gowarc.WarcTargetURI, r.keys.Mask(req.URL.String()), gowarc.ContentType, "application/http;msgtype=request"}
	if req.API || req.Stream != nil {
		fields = append(fields, kindField, kindAPI)
	} else if r.mirrored {
		fields = append(fields, nameField, r.keys.Mask(req.Name.String()))
	}
	head := r.message(method+" "+req.URL.RequestURI()+" HTTP/1.1", header)
	return record{kind: gowarc.Request, id: newID(), fields: fields, head: head, payload: req.Body}
}

func (r *Recorder) message(firstLine string, header http.Header) []byte {
	text := bytes.NewBufferString(firstLine + "\r\n")
	_ = header.Write(text) // a Buffer cannot fail
	return []byte(r.keys.Mask(text.String()) + "\r\n")
}
