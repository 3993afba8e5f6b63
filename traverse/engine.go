package traverse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/internal/format/weburl"

	"golang.org/x/net/http/httpguts"

	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/demo"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/version"
	"github.com/ldwalk/ldwalk/internal/web/client"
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
	client  *client.Client
	graph   *local.Graph  // the local files, or nil
	source  lookup.Source // nil if the local files are all there is

	life    context.Context // ends with Close
	end     context.CancelCauseFunc
	closers []func() error
	closing sync.Once
}

var errClosed = errors.New("the engine is closed")

// firstBackoff is the wait before a first retry.
const firstBackoff = 250 * time.Millisecond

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
	config, err := clientConfig(e.options)
	if err != nil {
		return err
	}
	if e.options.Demo {
		web := demo.Start()
		e.onClose(web.Close)
		config.Dial, config.Rate, config.Retries = web.Dial, max(e.options.Rate, 0), 0
		config.Mirrors = demo.Mirrors()
		maps.Copy(config.Mirrors, e.options.Mirrors)
	}
	if err := e.openStorage(&config); err != nil {
		return err
	}
	if err := e.openFleet(&config); err != nil {
		return err
	}
	return e.openSources(config)
}

// connect makes the client, once the sources have added what they need to its configuration.
func (e *Engine) connect(config client.Config) (err error) {
	if config.Relay != nil && config.Remote != nil {
		return errCompareOnFleet
	}
	if e.client, err = client.New(config); err == nil {
		e.onClose(func() error { e.client.Close(); return nil })
	}
	return err
}

func clientConfig(o Options) (client.Config, error) {
	agent := fmt.Sprintf("ldwalk/%s (Linked Data query engine; +https://github.com/ldwalk/ldwalk", version.String())
	if o.Contact != "" {
		agent += "; " + o.Contact
	}
	if !httpguts.ValidHeaderFieldValue(agent) || strings.ContainsAny(o.Contact, "()") {
		return client.Config{}, fmt.Errorf("the contact %q cannot go into a User-Agent: give an e-mail address or a URL", o.Contact)
	}
	for origin, header := range o.Headers {
		for name, values := range header {
			if !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(strings.Join(values, ",")) {
				return client.Config{}, fmt.Errorf("a header for %s has characters that HTTP does not allow", weburl.Redact(origin))
			}
		}
	}
	return client.Config{
		UserAgent:    agent + ")",
		PerHost:      bound(o.PerHost, defaults.PerHost),
		Rate:         bound(o.Rate, defaults.Rate),
		PaceLoopback: o.Rate > 0,
		Retries:      bound(o.Retries, defaults.Retries),
		Backoff:      cmp.Or(o.backoff, firstBackoff),
		Timeout:      bound(o.RequestTimeout, defaults.RequestTimeout),
		MaxBody:      bound(o.MaxDocument, defaults.MaxDocument),
		Mirrors:      o.Mirrors,
		Secrets:      o.Headers,
		AllowPrivate: o.AllowPrivate,
		IgnoreRobots: o.IgnoreRobots,
	}, nil
}

// With returns an engine whose runs have other settings. It shares everything else
// with e, and closing either closes both.
func (e *Engine) With(s Search) *Engine {
	return &Engine{shared: e.shared, search: e.options.Fleet.widen(s)}
}

// Close ends any runs with an error, finishes a recording, and lets go of files and connections.
func (e *Engine) Close() (err error) {
	e.closing.Do(func() {
		e.end(errClosed)
		for _, closer := range slices.Backward(e.closers) {
			err = errors.Join(err, closer())
		}
	})
	return err
}

func (e *Engine) onClose(closer func() error) { e.closers = append(e.closers, closer) }
