package server

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"strconv"

	"github.com/ldwalk/ldwalk/internal/app/server/hops"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/multihop"
	"github.com/ldwalk/ldwalk/rdf"
)

const multihopRoute = "/" + multihop.Path

// offerMultihop adds partial evaluation, if the engine has only local files. Those
// with gaps are left to /sparql, whose headers can say that a result is not whole.
func (s *server) offerMultihop(ctx context.Context) {
	data := handle.Get[*local.Graph](s.Engine)
	if data == nil || len(data.Gaps()) > 0 {
		return
	}
	limits := hops.Limits{Edges: max(lower(s.Search.Limit, s.Search.MaxTriples), 0), Hops: max(s.Search.MaxLength, 0)}
	routes, describe := map[string]http.Handler{multihopRoute: hops.NewHandler(ctx, data, limits)}, s.Describe
	maps.Copy(routes, s.Routes)
	s.Routes = routes
	s.Describe = func(service rdf.Term) (triples []rdf.Triple) {
		if describe != nil {
			triples = describe(service)
		}
		return append(triples, rdf.Triple{
			Subject:   service,
			Predicate: rdf.IRI("http://www.w3.org/ns/sparql-service-description#feature"),
			Object:    rdf.IRI(fmt.Sprint("urn:ldwalk:multihop:", multihop.Version)),
		})
	}
}

// announcing puts the offer on a route's responses, so that no client spends a request to find it.
func (s *server) announcing(next handler) handler {
	return func(x *exchange) error {
		if s.Routes[multihopRoute] != nil {
			x.Header().Set(multihop.Header, strconv.Itoa(multihop.Version))
		}
		return next(x)
	}
}
