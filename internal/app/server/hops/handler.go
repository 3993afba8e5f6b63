// Package hops is the server's side of partial evaluation: it searches several hops
// of local data for a client. Package multihop has the wire format.
package hops

import (
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/multihop"
)

const (
	// summaryPatience is how long the first requests wait for the summary. That of
	// a large index goes with later replies.
	summaryPatience = 2 * time.Second
)

// Limits bound one reply. Zero stands for the bound of the format.
type Limits struct {
	Edges int // nodes count as edges too
	Hops  int // from a front
}

// Handler serves [multihop.Path]. The end of a request's context ends its search, and what is whole by then is sent.
type Handler struct {
	data   *local.Graph
	limits Limits
	hashes int

	begin   func() <-chan struct{} // starts on the summary; the channel closes when waiting is over
	mu      sync.Mutex
	summary *multihop.Summary
	digest  string
}

// NewHandler returns a handler for the data. Its work in the background ends with ctx.
func NewHandler(ctx context.Context, data *local.Graph, limits Limits) *Handler {
	limits.Edges = min(cmp.Or(limits.Edges, multihop.MaxEdges), multihop.MaxEdges)
	h := &Handler{data: data, limits: limits, hashes: multihop.DefaultHashes}
	h.begin = sync.OnceValue(func() <-chan struct{} {
		wait, over := context.WithTimeout(ctx, summaryPatience)
		go func() {
			defer over()
			if s := multihop.Summarize(ctx, data.View(), h.hashes); s != nil {
				digest := s.Digest()
				h.mu.Lock()
				defer h.mu.Unlock()
				h.summary, h.digest = s, digest
			}
		}()
		return wait.Done()
	})
	return h
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		http.Error(w, "this path takes POST", http.StatusMethodNotAllowed)
		return
	}
	q, err := readRequest(http.MaxBytesReader(w, r.Body, multihop.MaxRequestBytes))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		http.Error(w, fmt.Sprintf("a request may have %d bytes", multihop.MaxRequestBytes), http.StatusRequestEntityTooLarge)
		return
	}
	view := h.data.View()
	var answer *multihop.Reply
	if err == nil {
		answer, err = search(r.Context(), view, q, h.limits)
	}
	switch {
	case view.Err() != nil:
		http.Error(w, "the data cannot be read", http.StatusInternalServerError)
	case err != nil:
		http.Error(w, err.Error(), http.StatusBadRequest)
	default:
		h.addSummary(r.Context(), answer, q.Summary)
		send(w, r, answer)
	}
}

func readRequest(body io.Reader) (q multihop.Request, err error) {
	text, err := io.ReadAll(body)
	if err != nil {
		return q, err
	}
	// Another version's fields may have other types, and the version is then the thing to name.
	err = json.Unmarshal(text, &q)
	if _, broken := errors.AsType[*json.SyntaxError](err); !broken && q.Version != multihop.Version {
		return q, fmt.Errorf("this server speaks version %d, not %d", multihop.Version, q.Version)
	}
	if err != nil {
		return q, fmt.Errorf("the request cannot be read: %w", err)
	}
	return q, nil
}

func (h *Handler) addSummary(ctx context.Context, answer *multihop.Reply, held string) {
	select {
	case <-h.begin():
	case <-ctx.Done():
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if answer.Digest = h.digest; held != h.digest {
		answer.Summary = h.summary
	}
}

func send(w http.ResponseWriter, r *http.Request, answer *multihop.Reply) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Add("Vary", "Accept-Encoding")
	body := io.Writer(w)
	if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		w.Header().Set("Content-Encoding", "gzip")
		packed, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // the level is valid
		defer packed.Close()
		body = packed
	}
	_ = json.NewEncoder(body).Encode(answer) // it fails only if the client has left
}
