// Package server puts an engine on HTTP: a SPARQL endpoint, a streaming API and a
// page that uses it. docs/server.md describes the routes.
//
// Every question is taken to come from a stranger. It gets the operator's limits
// or lower ones, and its IRIs are no leave to reach a private address.
package server

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// The defaults of Options.
const (
	DefaultMaxQueries = 64
	DefaultBuffer     = 4_000_000
)

const (
	// maxRequest bounds a request's body, and its URL and headers. It has room for
	// VALUES with some ten thousand IRIs.
	maxRequest = 1 << 20
	// patience is how long a client may take to send its request, or to accept one
	// write. It holds one of the places of MaxQueries meanwhile.
	patience = 30 * time.Second
	// lastWords is the time that cancelled queries get to tell their clients so.
	lastWords = 2 * time.Second
)

// Options are the settings of a server.
type Options struct {
	Engine *traverse.Engine
	// Search has the settings of a request that gives none. Its bounds and its
	// Workers cap those of every request.
	Search traverse.Search
	// Prefixes need no declaration in a question. Nil stands for the common ones.
	Prefixes rdf.Prefixes
	// Sources says what the engine reads, for /api/info.
	Sources Sources

	// MaxQueries is the most questions to work on at once.
	MaxQueries int
	// Buffer is how many bytes of a result /sparql holds back, so that the headers
	// can say whether it is whole.
	Buffer int64
	// Strict makes strict=true the default at /sparql.
	Strict bool
	// Grace is how long running queries may go on once the server is told to stop.
	Grace time.Duration

	Access Access

	// Routes are further handlers, by path. Each sits behind the guards, counts
	// against MaxQueries, has a bounded body, and a context that ends at Search.Timeout.
	Routes map[string]http.Handler
	// Describe, if set, returns further triples for the description of the service,
	// which is the IRI of /sparql as the client named it.
	Describe func(service rdf.Term) []rdf.Triple

	// Log gets a record for each request. Nil discards them.
	Log *slog.Logger
}

type server struct {
	Options
	guard   guard
	places  chan struct{}
	metrics *metrics

	usualBudget bool // the operator has set no MaxRequests
}

var errShutdown = errors.New("the server is shutting down")

// Serve answers requests until ctx ends, and then shuts down. It closes the
// listener but not the engine. It fails at once if [Access.Check] does.
func Serve(ctx context.Context, listener net.Listener, o Options) error {
	defer listener.Close()
	g, err := newGuard(o.Access, listener.Addr())
	if err != nil {
		return err
	}
	o.MaxQueries, o.Buffer = cmp.Or(o.MaxQueries, DefaultMaxQueries), cmp.Or(o.Buffer, DefaultBuffer)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	usualBudget := o.Search.MaxRequests == 0
	o.Search = spelledOut(o.Search)
	if o.Prefixes == nil {
		o.Prefixes = rdf.CommonPrefixes()
	}
	s := &server{Options: o, guard: g, usualBudget: usualBudget, places: make(chan struct{}, o.MaxQueries)}
	s.metrics = newMetrics(func() int { return len(s.places) })

	work, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	defer cancel(errShutdown)
	s.offerMultihop(work)
	web := &http.Server{
		Handler:        s.routes(),
		BaseContext:    func(net.Listener) context.Context { return work },
		ReadTimeout:    patience,
		IdleTimeout:    4 * patience,
		MaxHeaderBytes: maxRequest,
		ErrorLog:       slog.NewLogLogger(o.Log.Handler(), slog.LevelError),
	}
	closeUnusedOnShutdown(web)
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	select {
	case err = <-failed:
	case <-ctx.Done():
	}

	o.Log.Info("shutting down", "running", len(s.places))
	defer time.AfterFunc(o.Grace, func() { cancel(errShutdown) }).Stop()
	end, release := context.WithTimeout(context.WithoutCancel(ctx), o.Grace+lastWords)
	defer release()
	if web.Shutdown(end) != nil {
		err = errors.Join(err, web.Close())
	}
	for range o.MaxQueries {
		s.places <- struct{}{} // no query may still be reading when the caller closes the engine
	}
	return err
}

// closeUnusedOnShutdown drops the connections that browsers open in advance. net/http
// would wait five seconds for each to send a request.
func closeUnusedOnShutdown(web *http.Server) {
	var unused sync.Map
	web.ConnState = func(conn net.Conn, state http.ConnState) {
		if state == http.StateNew {
			unused.Store(conn, nil)
		} else {
			unused.Delete(conn)
		}
	}
	web.RegisterOnShutdown(func() {
		for conn := range unused.Range {
			conn.(net.Conn).Close()
		}
	})
}

// handler is a route. An error that it returns before it has written becomes the response.
type handler func(x *exchange) error

func (s *server) routes() http.Handler {
	mux := http.NewServeMux()
	add := func(path string, h handler) { mux.Handle(path, s.observed(path, h)) }
	guarded := func(path string, h handler) { add(path, s.guard.around(h)) }

	add("/healthz", readOnly(func(x *exchange) error {
		_, err := io.WriteString(x, "ok\n")
		return err
	}))
	guarded("/metrics", readOnly(plain(s.metrics.handler())))
	guarded("/sparql", s.announcing(s.limited(s.sparql)))
	guarded("/api/query", s.limited(s.question(s.named(s.query, "start"))))
	guarded("/api/paths", s.limited(s.question(s.named(s.paths, "from", "to", "avoid"))))
	guarded("/api/connect", s.limited(s.question(s.named(s.connect, "from", "to", "avoid"))))
	guarded("/api/find", s.limited(s.question(s.find)))
	guarded("/api/describe", s.limited(s.question(s.describeNode)))
	guarded("/api/labels", s.limited(s.question(s.labels)))
	guarded("/api/compare", s.limited(s.timed(s.question(s.compare))))
	guarded("/api/explain", s.limited(s.question(s.explain)))
	guarded("/api/info", readOnly(s.info))
	guarded("/page/seeds.json", s.limited(readOnly(s.seeds)))
	guarded("/", page)
	for path, h := range s.Routes {
		guarded(path, s.limited(s.timed(plain(h))))
	}
	return mux
}

func plain(h http.Handler) handler {
	return func(x *exchange) error {
		h.ServeHTTP(x, x.request)
		return nil
	}
}

func readOnly(next handler) handler {
	return func(x *exchange) error {
		if err := x.allow(http.MethodGet, http.MethodHead); err != nil {
			return err
		}
		return next(x)
	}
}
