package eval

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// serviceBatch is how many bindings go into one request.
const serviceBatch = 200

// service is the questions of one SERVICE. Each is asked once in a run.
type service struct {
	e       *evaluation
	stage   *plan.Stage
	known   table[*question]
	pending []*question
	number  string // a variable that the query does not use
}

// question is the group at one endpoint, with one set of bindings.
type question struct {
	endpoint rdf.Term
	bindings string // as a row of VALUES, without its number
	waiters  int
	queued   bool
	answered bool
	failed   bool // there is no answer at all
	end      status
	rows     [][]graph.ID // by slot
}

func (e *evaluation) service(s *plan.Stage) opener {
	p, record := s.Pattern, e.record(s)
	endpoint, keys := place{constant: e.view.ID(e.plan.Endpoint)}, s.In
	if p.Kind == algebra.Service {
		if endpoint = e.place(p.Name); p.Name.IsVariable() {
			keys = append(slices.Clip(keys), p.Name.Slot)
		}
	}
	sv := e.services[s]
	if sv == nil {
		sv = &service{e: e, stage: s, known: table[*question]{slots: keys}, number: "row"}
		for slices.Contains(e.plan.Query.Names, sv.number) {
			sv.number += "_"
		}
		if e.services == nil {
			e.services = map[*plan.Stage]*service{}
		}
		e.services[s] = sv
	}
	return func(in row, _ *demand) stream {
		record.note(false)
		q := sv.question(in, e.view.Term(endpoint.in(in)))
		q.waiters++
		return e.when(&q.answered, func() { q.waiters-- }, func() stream {
			if q.failed && p.Silent {
				record.note(true)
				return &listed{rows: []row{in}, end: cut}
			}
			rows := q.rows
			return &polled{poll: func() (row, status) {
				for len(rows) > 0 {
					r, ok := e.merged(in, rows[0], s.Out)
					if rows = rows[1:]; record.note(ok) {
						return r, found
					}
				}
				return row{}, q.end
			}}
		})
	}
}

func (sv *service) question(in row, endpoint rdf.Term) *question {
	e := sv.e
	q, _ := sv.known.get(in.values)
	if q == nil {
		q = &question{endpoint: endpoint, end: whole}
		sv.spell(q, in)
		e.ledger.Charge(sv.known.put(in.values, q) + 128 + int64(len(q.bindings)))
	}
	if !q.answered && !q.queued {
		if len(sv.pending) == 0 {
			e.calls = append(e.calls, sv.askPending)
		}
		q.queued, sv.pending = true, append(sv.pending, q)
	}
	return q
}

// spell writes out the bindings of q, or answers it if it cannot be asked.
func (sv *service) spell(q *question, in row) {
	e := sv.e
	fail := func(node rdf.Term, reason source.Reason, detail string) {
		gap := ledger.Gap{URL: q.endpoint.Value(), Reason: reason, Detail: detail}
		if !node.IsZero() {
			gap.Node = node.String()
		}
		e.ledger.Gap(gap)
		q.answered, q.failed, q.end = true, true, cut
	}
	if e.options.Outside == nil {
		e.err = errors.New("this run cannot send queries to a SERVICE")
		return
	}
	if q.endpoint.Kind() != rdf.KindIRI {
		fail(q.endpoint, source.BadURL, "SERVICE needs the IRI of an endpoint")
		return
	}
	for _, slot := range sv.stage.In {
		t := e.view.Term(in.values[slot])
		text, ok := e.options.Outside.Constant(t)
		switch {
		case t.IsZero():
			text = "UNDEF"
		case ok:
		case t.Kind() != rdf.KindBlank:
			fail(t, source.EndpointError, "the term cannot be written in a query")
		case sv.stage.Pattern.Kind != algebra.Service || q.endpoint == e.plan.Endpoint || e.plan.Access == plan.Endpoints:
			fail(t, source.BlankNode, "a query cannot name a blank node")
		default:
			q.answered = true // no other graph has this blank node
		}
		q.bindings += text + " "
	}
}

func (sv *service) askPending() error {
	batch := slices.DeleteFunc(sv.pending, func(q *question) bool {
		q.queued = q.waiters > 0
		return !q.queued
	})
	slices.SortFunc(batch, func(a, b *question) int {
		if a.endpoint != b.endpoint {
			return strings.Compare(a.endpoint.Key(), b.endpoint.Key())
		}
		return strings.Compare(a.bindings, b.bindings)
	})
	n := 0
	for n < min(len(batch), serviceBatch) && batch[n].endpoint == batch[0].endpoint {
		n++
	}
	// The rest waits until the rows of these have gone on, which may be all that is wanted.
	if sv.pending = slices.Clone(batch[n:]); len(sv.pending) > 0 {
		sv.e.calls = append(sv.e.calls, sv.askPending)
	}
	return sv.ask(batch[:n])
}

// ask sends one request, or two smaller ones if the answer is cut short. Each binding has a
// number, and the answers are matched by that, since a server may spell a term in its own way.
func (sv *service) ask(batch []*question) error {
	if len(batch) == 0 {
		return nil
	}
	e, s := sv.e, sv.stage
	result, err := e.options.Outside.Select(e.ctx, batch[0].endpoint, sv.text(batch))
	if err != nil {
		return err
	}
	if half := len(batch) / 2; result.Gap != nil && result.Divisible && half > 0 {
		if err := sv.ask(batch[:half]); err != nil {
			return err
		}
		return sv.ask(batch[half:])
	}
	for _, solution := range result.Rows {
		i, err := strconv.Atoi(solution[sv.number].Value())
		if len(s.In) == 0 {
			i = 0
		} else if err != nil || i < 0 || i >= len(batch) {
			result.Gap = &ledger.Gap{URL: batch[0].endpoint.Value(), Reason: source.EndpointError, Detail: "a row of its answer belongs to none of the bindings that were sent"}
			continue
		}
		values := make([]graph.ID, len(e.plan.Query.Names))
		for _, slot := range s.Out {
			if !slices.Contains(s.In, slot) {
				values[slot] = e.intern(solution[e.plan.Query.Names[slot]])
			}
		}
		batch[i].rows = append(batch[i].rows, values)
		e.ledger.Charge(48 + 4*int64(len(values)))
	}
	if result.Gap != nil {
		e.ledger.Gap(*result.Gap)
	}
	for _, q := range batch {
		q.answered, q.failed, q.end = true, result.Gap != nil && len(result.Rows) == 0, endOf(result.Gap == nil)
	}
	return nil
}

func (sv *service) text(batch []*question) string {
	q, s := sv.e.plan.Query, sv.stage
	var b strings.Builder
	b.WriteString(q.Prologue(s.Text) + "SELECT *")
	if s.Pattern == q.Where && sv.e.plan.Delegated {
		for _, name := range q.From {
			b.WriteString(" FROM " + name.String())
		}
		for _, name := range q.FromNamed {
			b.WriteString(" FROM NAMED " + name.String())
		}
	}
	if len(s.In) == 0 {
		return b.String() + " WHERE " + s.Text
	}
	b.WriteString(" WHERE {\nVALUES (" + q.List(s.In) + " ?" + sv.number + ") {\n")
	for i, question := range batch {
		b.WriteString("(" + question.bindings + `"` + strconv.Itoa(i) + "\")\n")
	}
	return b.String() + "}\n" + s.Text + "\n}"
}
