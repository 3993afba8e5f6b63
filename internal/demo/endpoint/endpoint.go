// Package endpoint is a small SPARQL endpoint over triples in memory. The
// sample web and the tests serve it.
package endpoint

import (
	"context"
	"errors"
	"net/http"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// Endpoint is safe for concurrent use.
type Endpoint struct{ graph *local.Graph }

// New returns an endpoint that holds the triples.
func New(triples []rdf.Triple) *Endpoint { return &Endpoint{local.FromTriples("", triples)} }

// Select answers a query.
func (e *Endpoint) Select(ctx context.Context, text string) (variables []string, rows []bindings.Row, err error) {
	query, err := sparql.Parse(text, nil)
	if err != nil {
		return nil, nil, err
	}
	plan, err := query.Plan(sparql.Endpoints)
	if err != nil {
		return nil, nil, err
	}
	variables = query.Variables()
	_, err = plan.Run(ctx, e.graph.View(), sparql.Options{}, func(found sparql.Row) bool {
		row := bindings.Row{}
		for i, term := range found.Terms {
			if !term.IsZero() {
				row[variables[i]] = term
			}
		}
		rows = append(rows, row)
		return true
	})
	if errors.Is(err, ledger.StopLimit) {
		err = nil
	}
	return variables, rows, err
}

// ServeHTTP takes a query by GET or in a posted form, and answers in JSON.
func (e *Endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	variables, rows, err := e.Select(r.Context(), r.FormValue("query"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/sparql-results+json")
	_, _ = w.Write(bindings.JSON(variables, rows))
}
