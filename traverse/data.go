package traverse

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/contexts"
	"github.com/ldwalk/ldwalk/internal/web/recording"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

func (e *Engine) openData() (err error) {
	if e.graph != nil { // a trial of a comparison borrows it
		return nil
	}
	o := e.fileOptions(e.life)
	if tell := e.options.DataProgress; tell != nil {
		o.Progress = func(p local.Progress) { tell(p.Stage, p.Done, p.Total) }
	}
	if e.graph, err = local.Open(e.life, e.options.Data, o); err == nil {
		e.onClose(e.graph.Close)
	}
	return err
}

// Prefixes returns the prefixes that the engine's local data declares, each with its
// first meaning. [rdf.PrefixesWith] adds the common ones.
func (e *Engine) Prefixes() rdf.Prefixes {
	prefixes := rdf.Prefixes{}
	for _, s := range slices.Backward(e.options.Sources) {
		if s, ok := s.(*graphSource); ok {
			maps.Copy(prefixes, handle.Get[*local.Graph](s).Prefixes())
		}
	}
	if e.graph != nil {
		maps.Copy(prefixes, e.graph.Prefixes())
	}
	return prefixes
}

// fileOptions says how local files are read. Their remote JSON-LD contexts go
// through the engine's cache and guards.
func (e *Engine) fileOptions(ctx context.Context) local.OpenOptions {
	book := &ledger.Ledger{MaxRequests: int64(option.Bound(e.search.MaxRequests, defaults.MaxRequests))}
	session := e.httpClient().Open(lookup.NewAccount(book, 1))
	return local.OpenOptions{
		LoadContext: func(url string) ([]byte, string, error) { return contexts.Load(ctx, session, url) },
		Recording:   e.readRecording,
		Warn:        e.options.Warn,
	}
}

func (e *Engine) readRecording(ctx context.Context, path string, emit func(rdf.Triple)) ([]ledger.Gap, error) {
	replay, err := recording.Open(ctx, path, option.Bound(e.options.MaxDocument, defaults.MaxDocument))
	if err != nil {
		return nil, err
	}
	defer replay.Close()
	replay.AddMirrors(e.options.Mirrors)
	return replay.Triples(ctx, recordedWeb, emit)
}

// recordedWeb returns the source by which a recording is read as a graph.
func recordedWeb(config client.Config) (client.Web, error) {
	var o fetch.Options
	handle.Set(&o, func(own *client.Config) { *own = config })
	c, err := fetch.New(o)
	if err != nil {
		return nil, err
	}
	web, err := deref.New(c, deref.Options{TrustAll: true, NoShortcuts: true})
	if err != nil {
		return nil, err
	}
	return handle.Get[client.Web](web), nil
}

// FromTriples returns triples in memory as a source, for [Options.Sources]. Its steps
// have name as their Source. As an engine's only source it is a local graph, like a file.
func FromTriples(name string, triples []rdf.Triple) (source.Source, error) {
	for i, t := range triples {
		if t.Subject.IsZero() || t.Object.IsZero() || t.Predicate.Kind() != rdf.KindIRI {
			return nil, fmt.Errorf("triple %d lacks a subject or an object, or its predicate is no IRI", i)
		}
	}
	return sourceOf(local.FromTriples(name, triples)), nil
}

// FromReader is [FromTriples] for a stream of anything that [Options.Data] takes, but for
// a recording, or JSON-LD with a remote context. Relative IRIs resolve against name,
// as a URL or else as a file's name. A statement that cannot be read is a gap in every run.
func FromReader(ctx context.Context, name string, r io.Reader) (source.Source, error) {
	g, err := local.Read(ctx, name, r, local.OpenOptions{})
	if err != nil {
		return nil, err
	}
	return sourceOf(g), nil
}

// graphSource is a local graph as a public source.
type graphSource struct{ hidden }

func sourceOf(g *local.Graph) source.Source {
	s := &graphSource{}
	handle.Set(s, g)
	return s
}

func (s *graphSource) Steps(ctx context.Context, node rdf.Term, want source.Labels) ([]Step, error) {
	return lookup.Steps(ctx, handle.Get[lookup.Source](s), node, want)
}

func (*graphSource) Symmetric() bool { return true }
