package traverse

import (
	"context"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/recording"
	"github.com/ldwalk/ldwalk/rdf"
)

func (e *Engine) openData() (err error) {
	if e.graph != nil { // a trial of a comparison borrows it
		return nil
	}
	if e.graph, err = local.Open(e.life, e.options.Data, e.fileOptions(e.life)); err == nil {
		e.onClose(e.graph.Close)
	}
	return err
}

// fileOptions says how local files are read. Their remote JSON-LD contexts go
// through the engine's cache and guards.
func (e *Engine) fileOptions(ctx context.Context) local.OpenOptions {
	book := &ledger.Ledger{MaxRequests: int64(bound(e.search.MaxRequests, defaults.MaxRequests))}
	client := e.client.Open(lookup.NewRun(graph.Labels{}, book, 1))
	return local.OpenOptions{
		LoadContext: func(url string) ([]byte, string, error) { return deref.LoadContext(ctx, client, url) },
		Recording:   e.readRecording,
	}
}

func (e *Engine) readRecording(ctx context.Context, path string, emit func(rdf.Triple)) ([]ledger.Gap, error) {
	replay, err := recording.Open(ctx, path, bound(e.options.MaxDocument, defaults.MaxDocument))
	if err != nil {
		return nil, err
	}
	defer replay.Close()
	e.addMirrors(replay)
	return replay.Triples(ctx, emit)
}
