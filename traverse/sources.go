package traverse

import (
	"slices"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/endpoints"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/source"
)

// openSources makes the union of all that the options name.
func (e *Engine) openSources() error {
	o := &e.options
	if slices.Contains(o.Sources, nil) {
		return option.Errorf("Sources", "Sources has a nil member")
	}
	named, err := e.namedEndpoints()
	if err != nil {
		return err
	}
	// The Web is made in any case: its options are checked, and its table has the paces of the endpoints.
	documents, err := deref.New(e.client, deref.Options{Follow: o.Follow, TrustAll: o.TrustAll, NoShortcuts: o.NoShortcuts})
	if err != nil {
		return err
	}
	web, err := endpoints.WithFallbacks(documents, endpoints.Options{Fallbacks: o.Fallbacks, Mode: o.FallbackMode, Publishers: o.Publishers, Beside: named})
	if err != nil {
		return err
	}
	var members []source.Source
	if len(o.Data) > 0 {
		if err := e.openData(); err != nil {
			return err
		}
		members = append(members, sourceOf(e.graph))
	}
	members = append(members, o.Sources...)
	for _, endpoint := range named {
		members = append(members, endpoint)
	}
	if o.ReadsWeb() {
		members = append(members, web)
	}
	e.source = source.Union(members...)
	only, _ := lookup.Of(e.source).(*local.Graph)
	handle.Set(e.shared, only)
	return nil
}

// namedEndpoints returns those of Options.Endpoints, each once.
func (e *Engine) namedEndpoints() (named []*endpoints.Endpoint, err error) {
	seen := map[string]bool{}
	for _, address := range e.options.Endpoints {
		endpoint, err := endpoints.New(e.client, address)
		if err != nil {
			return nil, err
		}
		if !seen[endpoint.String()] {
			seen[endpoint.String()], named = true, append(named, endpoint)
		}
	}
	return named, nil
}

// onlyGraph returns the local graph that is the engine's only source, or nil.
func (e *Engine) onlyGraph() *local.Graph { return handle.Get[*local.Graph](e) }

// ReadsWeb reports whether an engine with these options reads the Web's documents.
func (o Options) ReadsWeb() bool {
	return o.Web || o.Demo || len(o.Data)+len(o.Endpoints)+len(o.Sources) == 0
}
