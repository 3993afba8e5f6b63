package traverse

import (
	"errors"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/endpoints"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/publishers"
)

// openSources makes the client, and the union of all that the options name.
func (e *Engine) openSources(config client.Config) error {
	o := &e.options
	directory, err := endpoints.NewDirectory(endpoints.Settings{
		Endpoints: o.Endpoints, Fallbacks: o.Fallbacks, Mode: publishers.Mode(o.FallbackMode),
		Publishers: o.Publishers, Mirrors: config.Mirrors,
	})
	if err != nil {
		return err
	}
	if len(o.Fallbacks) > 0 && !o.readsWeb() {
		return errors.New("fallbacks are for the Web, which Data and Endpoints leave out unless Web is set")
	}
	directory.Configure(&config)
	if err := e.connect(config); err != nil {
		return err
	}
	var union lookup.Union
	if len(o.Data) > 0 {
		if err := e.openData(); err != nil {
			return err
		}
		if !o.readsWeb() && len(o.Endpoints) == 0 {
			return nil
		}
		union = append(union, e.graph)
	}
	union = append(union, directory.Sources(e.client)...)
	if o.readsWeb() {
		documents := deref.New(e.client, deref.Options{TrustAll: o.TrustAll, NoShortcuts: o.NoShortcuts, Direct: directory.DocumentURL})
		union = append(union, endpoints.Web{Documents: documents, Directory: directory, Client: e.client, TrustAll: o.TrustAll})
	}
	e.source = union
	return nil
}

func (o *Options) readsWeb() bool { return o.Web || o.Demo || len(o.Data)+len(o.Endpoints) == 0 }
