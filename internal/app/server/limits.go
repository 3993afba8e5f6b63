package server

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/traverse"
)

// queueTime is how long a request waits for a place. A client that drops one query
// for another must not be refused because the first is still winding up.
const queueTime = 250 * time.Millisecond

// limited makes a route take one of the places of MaxQueries, and bounds its body.
func (s *server) limited(next handler) handler {
	return func(x *exchange) error {
		select {
		case s.places <- struct{}{}:
		default:
			select {
			case s.places <- struct{}{}:
			case <-time.After(queueTime):
				return refuse(http.StatusServiceUnavailable, "the server is busy with as many queries as it takes at once (%d); try again shortly", s.MaxQueries)
			}
		}
		defer func() { <-s.places }()
		x.request.Body = http.MaxBytesReader(x.ResponseWriter, x.request.Body, maxRequest)
		return next(x)
	}
}

// timed puts the operator's timeout on a route that is not one run, which would have it.
func (s *server) timed(next handler) handler {
	return func(x *exchange) error {
		if s.Search.Timeout > 0 {
			ctx, cancel := context.WithTimeout(x.request.Context(), s.Search.Timeout)
			defer cancel()
			x.request = x.request.WithContext(ctx)
		}
		return next(x)
	}
}

// spelledOut replaces the zeros that stand for the engine's defaults, which must cap requests too.
func spelledOut(s traverse.Search) traverse.Search {
	s.Algorithm = cmp.Or(s.Algorithm, traverse.AStar)
	s.Workers, s.MaxRequests = cmp.Or(s.Workers, defaults.Workers), cmp.Or(s.MaxRequests, defaults.MaxRequests)
	s.Untrusted = true
	return s
}

// search returns the settings for a request: the operator's, with any bounds that it lowers.
func (s *server) search(p *params) traverse.Search {
	own := s.Search
	own.Algorithm = traverse.Algorithm(p.choice("algorithm", string(own.Algorithm), "astar", "bfs", "dfs"))
	if order := p.choice("order", "", "shortest", "any"); order != "" {
		own.AnyOrder = order == "any"
	}
	own.MaxLength = lower(p.count("max-length"), own.MaxLength)
	own.MaxTriples = lower(p.count("max-triples"), own.MaxTriples)
	own.MaxRequests = lower(p.count("max-requests"), own.MaxRequests)
	if s.usualBudget && own.MaxRequests == defaults.MaxRequests {
		own.MaxRequests = 0 // the same number, but under a budget that was asked for, labels wait for the end of the search
	}
	own.Timeout = lower(p.duration("timeout"), own.Timeout)
	return own
}

// engine returns the engine for a request to the API.
func (s *server) engine(p *params) *traverse.Engine {
	own := s.search(p)
	own.Limit, own.Workers = lower(p.count("limit"), own.Limit), lower(p.count("workers"), own.Workers)
	return s.Engine.With(own)
}

// lower returns the tighter of two bounds, of which one that is not positive is none.
func lower[T ~int | ~int64](asked, most T) T {
	if asked > 0 && (most <= 0 || asked < most) {
		return asked
	}
	return most
}
