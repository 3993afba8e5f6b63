package server

import (
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/version"
	"github.com/ldwalk/ldwalk/queries"
	"github.com/ldwalk/ldwalk/rdf"
)

// Sources says what kinds of source a server reads. It has no names, which may be private.
type Sources struct {
	Demo      bool `json:"demo"`
	Web       bool `json:"web"`
	Files     int  `json:"files"`
	Endpoints int  `json:"endpoints"`
}

type namedQuery struct {
	Name  string `json:"name"`
	Title string `json:"title"`
	Query string `json:"query"`
}

// namedQueries returns those that the sources can answer.
func (s Sources) namedQueries() []namedQuery {
	named := []namedQuery{}
	for _, q := range queries.All() {
		if s.Web {
			named = append(named, namedQuery{q.Name, q.Title, q.Text})
		} else if s.Demo && q.DemoText != "" {
			named = append(named, namedQuery{q.Name, q.Title, q.DemoText})
		}
	}
	return named
}

func (s *server) info(x *exchange) error {
	x.Header().Set("Content-Type", "application/json")
	return results.EncodeJSON(x, struct {
		Version  string           `json:"version"`
		Sources  Sources          `json:"sources"`
		Limits   map[string]int64 `json:"limits"`
		Prefixes rdf.Prefixes     `json:"prefixes"`
		Queries  []namedQuery     `json:"queries"`
	}{version.String(), s.Sources, map[string]int64{
		"limit":        int64(s.Search.Limit),
		"max_length":   int64(s.Search.MaxLength),
		"max_triples":  int64(s.Search.MaxTriples),
		"max_requests": int64(max(s.Search.MaxRequests, 0)),
		"timeout_ms":   s.Search.Timeout.Milliseconds(),
		"max_memory":   s.Search.MaxMemory,
		"workers":      int64(s.Search.Workers),
	}, s.Prefixes, s.Sources.namedQueries()})
}
