package deref

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// runMemory is how long a reader keeps the JSON-LD contexts of a run that sends no orders.
const runMemory = time.Minute

// reader is a worker's side of [client.Remote]: it requests and parses single URLs
// for the runs of other processes. It is safe for concurrent use.
type reader struct {
	web *web

	mu   sync.Mutex
	runs map[string]*remoteRun
}

type remoteRun struct {
	contexts *contextCache
	used     time.Time
}

// Worker implements [client.Web].
func (w *web) Worker() func(context.Context, client.Gate, []byte) ([]byte, error) {
	return (&reader{web: w, runs: map[string]*remoteRun{}}).Read
}

// Read carries out an order, passing gate before each request. What cannot be
// fetched or parsed is in the reply. An error means that the order cannot be carried out.
func (r *reader) Read(ctx context.Context, gate client.Gate, message []byte) (reply []byte, err error) {
	var o order
	if err := decode(message, &o); err != nil {
		return nil, fmt.Errorf("it cannot read the look-up: %w", err)
	}
	u, err := weburl.ParseURL(o.URL)
	if err != nil {
		return encode(&extract{Failure: &client.Error{Reason: source.BadURL, URL: weburl.Redact(o.URL), Detail: err.Error()}})
	}
	labels := graph.Labels{Out: convert(o.Out, rdf.FromKey), In: convert(o.In, rdf.FromKey)}
	for {
		run := lookup.NewRun(labels, &ledger.Ledger{}, 1)
		s := r.web.session(run)
		s.http, s.contexts = r.web.client.OpenFor(run.Account, gate, o.Reach), r.contextsOf(o.Run)
		s.follow, s.worker = o.Follow, true
		if o.Mirrored && !s.http.Mirrored(u) {
			return nil, fmt.Errorf("it has no mirror for %s: give every worker the query's --map", u)
		}
		if o.Outline {
			s.outline = newOutline(rdf.IRI(o.Node))
		}
		d, err := s.request(ctx, s.urlID(u.String()), purpose{node: s.urlID(o.Node), part: o.Part})
		if err == nil {
			return s.reply(d)
		}
		if ctx.Err() != nil || s.contexts.stop() == nil {
			return nil, err
		}
		// Another look-up of the run was cut short while it loaded a context for both.
	}
}

func (s *session) reply(d *document) (reply []byte, err error) {
	x := s.pack(d)
	if s.outline != nil {
		if x.Outline, err = s.outline.encode(); err != nil {
			return nil, err
		}
	}
	return encode(x)
}

func (r *reader) contextsOf(name string) *contextCache {
	r.mu.Lock()
	defer r.mu.Unlock()
	run := r.runs[name]
	if run == nil || run.contexts.stop() != nil {
		maps.DeleteFunc(r.runs, func(_ string, old *remoteRun) bool { return time.Since(old.used) > runMemory })
		run = &remoteRun{contexts: &contextCache{}}
		r.runs[name] = run
	}
	run.used = time.Now()
	return run.contexts
}
