package traverse

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"net"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/demo"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// Engine answers questions over one set of sources. Its runs share one cache and
// one set of per-host limits. It is safe for concurrent use.
type Engine struct {
	*shared
	search Search
}

// shared is what an Engine has in common with those that With makes of it.
type shared struct {
	options Options
	client  *fetch.Client
	graph   *local.Graph  // the files of Options.Data, or nil
	source  source.Source // the union of all
	hidden                // for the server, the *local.Graph that is the only source, if one is

	life    context.Context // ends with Close
	end     context.CancelCauseFunc
	closers []func() error
	closing sync.Once
}

type hidden = handle.Handle

// ErrClosed ends the runs of an engine that is closed.
var ErrClosed = errors.New("the engine is closed")

// New returns an engine. It reads the files in o.Data, and fetches nothing but the
// JSON-LD contexts that those need.
func New(o Options) (*Engine, error) { return NewContext(context.Background(), o) }

// NewContext is [New] with a context that can cancel the reading of large files.
// It has no hold on the engine once NewContext has returned.
func NewContext(ctx context.Context, o Options) (*Engine, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	e := &Engine{shared: &shared{options: o}, search: o.Fleet.widen(o.Search)}
	e.life, e.end = context.WithCancelCause(context.Background())
	release := context.AfterFunc(ctx, func() { e.end(context.Cause(ctx)) })
	err := e.open()
	if !release() {
		err = context.Cause(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

func (e *Engine) open() error {
	if err := e.openClient(); err != nil {
		return err
	}
	// A mistyped source must not cost the recording that this one is to replace.
	release := func() {}
	if hold := e.httpClient().Config().Hold; hold != nil {
		release = hold()
	}
	err := e.openSources()
	if err == nil {
		release()
	}
	return err
}

// openClient makes the client that the options describe, with its cache and its fleet.
func (e *Engine) openClient() (err error) {
	o := &e.options
	settings := fetch.Options{
		PerHost: o.PerHost, Rate: o.Rate, RequestTimeout: o.RequestTimeout, Retries: o.Retries, MaxDocument: o.MaxDocument,
		Contact: o.Contact, Headers: o.Headers, AllowPrivate: o.AllowPrivate, IgnoreRobots: o.IgnoreRobots, Mirrors: o.Mirrors,
		Transport: o.Transport, CAFile: o.CAFile, Record: o.Record, Replay: o.Replay, Resume: o.Resume, Warn: o.Warn,
	}
	var dial func(ctx context.Context, network, address string) (net.Conn, error)
	if o.Demo {
		web := demo.Start()
		e.onClose(web.Close)
		dial, settings.Rate, settings.Retries, settings.Mirrors = web.Dial, cmp.Or(o.Rate, NoLimit), NoRetries, demo.Mirrors()
		maps.Copy(settings.Mirrors, o.Mirrors)
		settings.Transport = nil // the sample web is in this process
	}
	if settings.Cache, err = e.openCache(); err != nil {
		return err
	}
	remote, err := e.openFleet()
	if err != nil {
		return err
	}
	return e.connect(settings, func(config *client.Config) {
		config.Dial, config.Remote, config.Backoff = dial, remote, cmp.Or(o.backoff, config.Backoff)
	})
}

// connect makes the client. adjust sets what a program cannot.
func (e *Engine) connect(o fetch.Options, adjust func(*client.Config)) (err error) {
	handle.Set(&o, adjust)
	if e.client, err = fetch.NewContext(e.life, o); err == nil {
		e.onClose(e.client.Close)
	}
	return err
}

func (e *Engine) httpClient() *client.Client { return handle.Get[*client.Client](e.client) }

// With returns an engine whose runs have other settings. It shares everything else
// with e, and closing either closes both.
// An engine that is Untrusted stays so.
func (e *Engine) With(s Search) *Engine {
	s.Untrusted = s.Untrusted || e.search.Untrusted
	return &Engine{shared: e.shared, search: e.options.Fleet.widen(s)}
}

// Close ends any runs with an error, finishes a recording, and lets go of files and connections.
func (e *Engine) Close() (err error) {
	e.closing.Do(func() {
		e.end(ErrClosed)
		for _, closer := range slices.Backward(e.closers) {
			err = errors.Join(err, closer())
		}
	})
	return err
}

func (e *Engine) onClose(closer func() error) { e.closers = append(e.closers, closer) }
