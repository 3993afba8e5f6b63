package traverse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/deadend"
	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// SPARQL is a parsed SELECT or ASK query. It is immutable, and any engine can run it.
type SPARQL struct {
	query *sparql.Query
}

// ParseSPARQL reads a query, which may use prefixes without declaring them. Nil
// stands for [rdf.CommonPrefixes]. What is not supported, such as GRAPH or an
// update, is refused by name. Any error is an [*automaton.SyntaxError].
func ParseSPARQL(text string, prefixes rdf.Prefixes) (*SPARQL, error) {
	if prefixes == nil {
		prefixes = rdf.CommonPrefixes()
	}
	q, err := sparql.Parse(text, prefixes)
	if err != nil {
		return nil, asSyntaxError(err)
	}
	return &SPARQL{q}, nil
}

// asSyntaxError gives a fault in a query the type that callers can name.
func asSyntaxError(err error) error {
	if fault, ok := errors.AsType[*pathsyntax.Error](err); ok {
		return (*automaton.SyntaxError)(fault)
	}
	return err
}

// IsAsk reports whether q is an ASK query.
func (q *SPARQL) IsAsk() bool { return q.query.IsAsk() }

// Variables returns the names of the columns, without "?".
func (q *SPARQL) Variables() []string { return q.query.Variables() }

// Prefixes returns a new map of those that q was parsed with and those that it declares.
func (q *SPARQL) Prefixes() rdf.Prefixes { return maps.Clone(q.query.Prefixes()) }

// Row is one solution of a SPARQL query. Like an [Answer], it stays valid after its run has ended.
type Row struct {
	// Terms has a term for each of [SPARQL.Variables], or the zero Term where one is unbound.
	Terms []rdf.Term
	// Shortest says that each search behind the row proved its witness shortest.
	Shortest bool
	// Requests is how many the run had sent when it handed out the row.
	Requests int

	names     graph.Names
	witnesses sparql.Row
}

// Paths spells out a witness for each pattern that the row matched, from its
// subject to its object, in the order of the query. A row of aggregates has none.
func (r Row) Paths() [][]Step {
	paths := [][]Step{}
	for _, edges := range r.witnesses.Paths() {
		paths = append(paths, graph.SpellPath(r.names, edges))
	}
	return paths
}

// Select returns a run that gives the rows of q. An ASK query gives one row with
// no terms for true, and none for false, which is certain only if the report is
// complete.
//
// Each pattern is searched from an end that is bound. Only on local files may both
// be unknown; elsewhere the run fails with an [*automaton.SyntaxError] that says
// why, before any request. The engine's Limit acts as one more LIMIT, and its
// MaxLength bounds the witness of each pattern.
func (e *Engine) Select(ctx context.Context, q *SPARQL) *Run[Row] {
	if q == nil || q.query == nil {
		return failedRun[Row](ctx, e, errors.New("a SPARQL query must come from ParseSPARQL"))
	}
	plan, err := q.query.Plan(e.access())
	if err != nil {
		return failedRun[Row](ctx, e, asSyntaxError(err))
	}
	return newRun(ctx, e, run.Question{Labels: plan.Labels(), Named: q.query.IRIs()}, func(w *work, yield func(Row) bool) error {
		options := sparql.Options{Search: astar.OptionsOf(w.Work), Ledger: w.Ledger}
		options.Search.Limit = e.search.Limit
		names := w.Names()
		end, err := plan.Run(w.Ctx, w.View, options, func(r sparql.Row) bool {
			return yield(Row{Terms: r.Terms, Shortest: r.Shortest(), Requests: int(w.Ledger.Requests.Load()), names: names, witnesses: r})
		})
		if err != nil {
			return asSyntaxError(err)
		}
		if w.Ledger.Documents.Load()+w.Ledger.Triples.Load() == 0 {
			for _, node := range w.Question.Named {
				err = cmp.Or(err, w.Unread(node))
			}
		}
		if err == nil && end != nil {
			w.Explain(w.lostAt(end))
		}
		return err
	})
}

func (e *Engine) access() sparql.Access {
	switch o := &e.options; {
	case e.onlyGraph() != nil:
		return sparql.Local
	case !o.ReadsWeb():
		return sparql.Endpoints
	case len(o.Data)+len(o.Endpoints)+len(o.Sources) > 0:
		return sparql.Mixed
	}
	return sparql.Documents
}

// lostAt says which part of a query with no rows matched nothing, and what was there instead.
func (w *work) lostAt(end *sparql.DeadEnd) string {
	text := fmt.Sprintf("Nothing matched %s.", end.Pattern)
	for _, node := range w.Question.Named {
		if name := w.View.Term(w.View.ID(node)); name != node {
			text = strings.ReplaceAll(text, node.Value(), name.Value()) // without its credentials
		}
	}
	if len(end.Step.Nodes) == 0 {
		return text
	}
	return text + deadend.Instead(w.Ctx, w.View, end.Step, "no "+deadend.Moves(w.View, end.Step.Moves)+"; it has ")
}
