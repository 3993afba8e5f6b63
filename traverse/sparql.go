package traverse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/deadend"
	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/eval"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// SPARQL is a parsed query. It is immutable, and any engine can run it.
type SPARQL struct {
	query *sparql.Query
	file  bool // it was read from a file, and may name others
}

// commonPrefixes is shared by the queries, which never change it.
var commonPrefixes = sync.OnceValue(rdf.CommonPrefixes)

// ParseSPARQL reads a query, which may use prefixes without declaring them. Nil
// stands for [rdf.CommonPrefixes]. What is not supported, such as an update, is
// refused by name. Any error is an [*automaton.SyntaxError].
func ParseSPARQL(text string, prefixes rdf.Prefixes) (*SPARQL, error) {
	return ParseSPARQLAt(text, "", prefixes)
}

// ParseSPARQLAt is [ParseSPARQL] for a query whose relative IRIs resolve against base.
// Only if base is a file: URL can its FROM open local files, and never in a run
// that is Untrusted.
func ParseSPARQLAt(text, base string, prefixes rdf.Prefixes) (*SPARQL, error) {
	if prefixes = maps.Clone(prefixes); prefixes == nil {
		prefixes = commonPrefixes()
	}
	q, err := sparql.ParseAt(text, base, prefixes)
	if err != nil {
		return nil, asSyntaxError(err)
	}
	return &SPARQL{q, strings.HasPrefix(base, "file:")}, nil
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

// GivesTriples reports whether q is a CONSTRUCT or DESCRIBE query.
func (q *SPARQL) GivesTriples() bool { return q.query.Form >= algebra.FormConstruct }

// Variables returns the names of the columns, without "?". For a query that gives
// triples they are subject, predicate and object.
func (q *SPARQL) Variables() []string { return q.query.Variables() }

// Prefixes returns a new map of those that q was parsed with and those that it declares.
func (q *SPARQL) Prefixes() rdf.Prefixes { return maps.Clone(q.query.Prefixes) }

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
// complete. CONSTRUCT and DESCRIBE give a row for each triple.
//
// Each pattern is searched from an end that is bound. Only on local files and at SPARQL
// endpoints may both be unknown; elsewhere the run fails with an [*automaton.SyntaxError]
// that says why, before any request. The engine's Limit acts as one more LIMIT, and its
// MaxLength bounds the witness of each pattern.
func (e *Engine) Select(ctx context.Context, q *SPARQL) *Run[Row] {
	return evaluate(ctx, e, q, func(w *work, yield func(Row) bool) func(sparql.Row) bool {
		names := eval.Names(w.Names())
		return func(r sparql.Row) bool {
			return yield(Row{Terms: r.Terms, Shortest: r.Shortest(), Requests: int(w.Ledger.Requests.Load()), names: names, witnesses: r})
		}
	})
}

// Construct returns a run that gives the triples of a CONSTRUCT or DESCRIBE query, each
// once, as they are found. The engine's Limit counts triples.
func (e *Engine) Construct(ctx context.Context, q *SPARQL) *Run[rdf.Triple] {
	if q != nil && q.query != nil && !q.GivesTriples() {
		return failedRun[rdf.Triple](ctx, e, errors.New("only CONSTRUCT and DESCRIBE give triples; Select runs any query"))
	}
	return evaluate(ctx, e, q, func(_ *work, yield func(rdf.Triple) bool) func(sparql.Row) bool {
		return func(r sparql.Row) bool {
			return yield(rdf.Triple{Subject: r.Terms[0], Predicate: r.Terms[1], Object: r.Terms[2]})
		}
	})
}

func evaluate[T any](ctx context.Context, e *Engine, q *SPARQL, results func(*work, func(T) bool) func(sparql.Row) bool) *Run[T] {
	p, question, err := e.plan(q, false)
	if err != nil {
		return failedRun[T](ctx, e, err)
	}
	return newRun(ctx, e, question, func(w *work, yield func(T) bool) error {
		options := sparql.Options{Search: astar.OptionsOf(w.Work), Ledger: w.Ledger, Outside: &outside{work: w, query: q}}
		end, err := p.Run(w.Ctx, w.View, options, results(w, yield))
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

// Stage is a step of the plan for a SPARQL query.
type Stage struct {
	// Depth is greater for the stages that another runs on each of its rows, such as those of an OPTIONAL.
	Depth int `json:"depth"`
	// Text says what it does, for people. Its wording may change.
	Text string `json:"text"`
	// Rows estimates how many rows leave it. It is negative where there is no estimate, as on the Web.
	Rows float64 `json:"rows"`
}

// Explain returns a run that gives the stages by which the engine would answer q, in
// order. At endpoints it sends the few requests by which the plan is chosen.
func (e *Engine) Explain(ctx context.Context, q *SPARQL) *Run[Stage] {
	p, question, err := e.plan(q, true)
	if err != nil {
		return failedRun[Stage](ctx, e, err)
	}
	return newRun(ctx, e, question, func(w *work, yield func(Stage) bool) error {
		p, err := p.Refine(w.Ctx, w.View)
		if err != nil {
			return asSyntaxError(err)
		}
		for _, line := range p.Lines() {
			if !yield(Stage(line)) {
				break
			}
		}
		return nil
	})
}

func (e *Engine) plan(q *SPARQL, explain bool) (p *sparql.Plan, question run.Question, err error) {
	if q == nil || q.query == nil {
		return nil, question, errors.New("a SPARQL query must come from ParseSPARQL")
	}
	c := plan.Config{Access: e.access(), Limit: max(e.search.Limit, 0), Endpoint: e.onlyEndpoint(), Explain: explain}
	if c.Access == sparql.Local {
		c.Counts = plan.LocalCounts(e.onlyGraph().View())
	}
	if p, err = q.query.PlanFor(c); err == nil && e.search.Untrusted {
		err = e.checkReach(p)
	}
	if err != nil {
		return nil, question, asSyntaxError(err)
	}
	question = run.Question{Labels: p.Labels, Named: q.query.Constants, Text: q.query.Text}
	if c.Access <= sparql.Mixed {
		question.SubjectTypes = plan.SubjectTypes(q.query.Query)
	}
	return p, question, nil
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
	if end.Removed {
		text = "MINUS removed every row."
	}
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
