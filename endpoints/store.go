package endpoints

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// mostJoined is how many nodes stand at one end of a join. Virtuoso takes a second for 1,000 at each.
const mostJoined = 1000

// store has a lane's server count and join, and remembers the results.
type store struct {
	*lane
	optional bool // it is not asked while it is down
}

// call makes a request, unless it is not to be made, and words its failure for a [graph.Matcher].
func (s store) call(ctx context.Context, request func() error) error {
	if why := s.batches.down(); why != nil && s.optional {
		return &graph.MatchError{Gap: s.gap(graph.None, why)}
	}
	if s.run.Ledger.TriplesSpent() {
		return ledger.StopMaxTriples
	}
	err := request()
	r := protocol.AsRefusal(err)
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case r == nil:
		return err
	case !r.Smaller:
		s.batches.failed(1, err)
	}
	return &graph.MatchError{Gap: s.gap(graph.None, r.Cause)}
}

// sorted returns the terms that the server can be asked about, in an order that does not
// depend on the run, and apart from them its described blank nodes. Others have no arcs here.
func (s store) sorted(ids []graph.ID) (named, described []rdf.Term, err error) {
	if ids != nil {
		named = []rdf.Term{}
	}
	for _, id := range ids {
		switch term := s.run.Terms.Term(id); {
		case term.Kind() != rdf.KindBlank || s.server.Blanks.Kind(term) == protocol.Named:
			named = append(named, term)
		case s.server.Blanks.Kind(term) == protocol.Described:
			described = append(described, term)
		case s.server.Blanks.Kind(term) == protocol.Lost:
			return nil, nil, &graph.MatchError{Gap: s.gap(id, errLostBlank)}
		}
	}
	slices.SortFunc(named, func(a, b rdf.Term) int { return strings.Compare(a.Key(), b.Key()) })
	return slices.Compact(named), described, nil
}

func (s store) recallNumber(key string) (int, bool) {
	text, _ := s.memo.recallText(key)
	n, err := strconv.Atoi(string(text))
	if err == nil {
		s.run.Ledger.CacheHits.Add(1)
	}
	return n, err == nil && n >= 0
}

func (s store) degrees(ctx context.Context, nodes []graph.ID, f *graph.Filter, limit int) ([]int, error) {
	joiner, joins := s.transport.(protocol.Joiner)
	if !joins {
		return nil, errors.ErrUnsupported // a fragment's count is an estimate, and costs as much as a look-up
	}
	named, described, err := s.sorted(nodes)
	if err != nil {
		return nil, err
	}
	labels, known := f.Labels(s.run.Terms), map[rdf.Term]int{}
	suffix := fmt.Sprint(" ", labelsText(labels), " ", limit)
	for _, blank := range described {
		seen := map[rdf.Triple]bool{}
		for _, t := range (part{labels: labels}).pick(blank, s.blanks.of(blank)) {
			seen[t] = true
		}
		known[blank] = min(len(seen), limit)
	}
	missing := slices.DeleteFunc(named, func(node rdf.Term) (ok bool) {
		known[node], ok = s.recallNumber(s.memo.key("degree", node.String()+suffix))
		return ok
	})
	for chunk := range slices.Chunk(missing, 4*mostJoined) {
		err := s.call(ctx, func() error {
			degrees, from, err := joiner.Degrees(ctx, chunk, labels, limit)
			for i, degree := range degrees {
				known[chunk[i]] = degree
				s.memo.rememberText(s.memo.key("degree", chunk[i].String()+suffix), []byte(strconv.Itoa(degree)), from)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	degrees := make([]int, len(nodes))
	for i, node := range nodes {
		degrees[i] = known[s.run.Terms.Term(node)]
	}
	return degrees, nil
}

// joinable returns the server's joiner and the ends of a join, if one query can hold them.
func (s store) joinable(from, to []graph.ID) (joiner protocol.Joiner, p protocol.Pattern, err error) {
	joiner, joins := s.transport.(protocol.Joiner)
	for i, ids := range [][]graph.ID{from, to} {
		named, described, err := s.sorted(ids)
		if err != nil {
			return nil, p, err
		}
		if !joins || len(described) > 0 || len(named) > mostJoined {
			return nil, p, errors.ErrUnsupported
		}
		*[]*[]rdf.Term{&p.From, &p.To}[i] = named
	}
	return joiner, p, nil
}

func (s store) count(ctx context.Context, pattern graph.Pattern, limit int) (n int, err error) {
	if len(pattern.From) > mostJoined {
		for chunk := range slices.Chunk(pattern.From, mostJoined) {
			more, err := s.count(ctx, graph.Pattern{From: chunk, Filter: pattern.Filter, To: pattern.To}, limit)
			if n += more; err != nil || n >= limit {
				return min(n, limit), err
			}
		}
		return n, nil
	}
	joiner, p, err := s.joinable(pattern.From, pattern.To)
	if err != nil {
		return 0, err
	}
	p.Labels = pattern.Filter.Labels(s.run.Terms)
	key := s.memo.key("count", fmt.Sprint(patternDigest(p), " ", limit))
	if n, ok := s.recallNumber(key); ok {
		return n, nil
	}
	err = s.call(ctx, func() (err error) {
		var from protocol.Provenance
		if n, from, err = joiner.Count(ctx, p, limit); err == nil {
			s.memo.rememberText(key, []byte(strconv.Itoa(n)), from)
		}
		return err
	})
	return n, err
}

func (s store) between(ctx context.Context, from []graph.ID, filters []*graph.Filter, to []graph.ID, limit int) ([][]graph.Edge, error) {
	joiner, p, err := s.joinable(from, to)
	if err != nil {
		return nil, err
	}
	steps, name := make([]graph.Labels, len(filters)), fmt.Sprint(patternDigest(p), " ", limit)
	for i, f := range filters {
		steps[i] = f.Labels(s.run.Terms)
		name += " " + protocol.Digest(labelsText(steps[i]))
	}
	// In the memo a step is a triple from its near end, with a mark on an inverse predicate.
	const inverseMark = "^"
	flat, known := s.memo.recall(s.memo.key("walks", name))
	if known = known && len(flat)%len(steps) == 0; known {
		s.run.Ledger.CacheHits.Add(1)
		s.run.Ledger.Triples.Add(int64(len(flat) / len(steps)))
	} else if err := s.call(ctx, func() error {
		walks, provenance, err := joiner.Between(ctx, p.From, steps, p.To, limit)
		if flat = nil; err != nil {
			return err
		}
		var triples []rdf.Triple
		for _, step := range slices.Concat(walks...) {
			if triples = append(triples, protocol.Triple(step.From, step.Predicate, step.Inverse, step.To)); step.Inverse {
				step.Predicate = rdf.IRI(inverseMark + step.Predicate.Value())
			}
			flat = append(flat, rdf.Triple{Subject: step.From, Predicate: step.Predicate, Object: step.To})
		}
		s.memo.remember(s.memo.key("walks", name), flat, provenance)
		s.memo.remember(s.memo.triplesKey(name+fleeting), triples, protocol.Provenance{Private: provenance.Private})
		return nil
	}); err != nil {
		return nil, err
	}
	terms, edges := s.run.Terms, make([]graph.Edge, len(flat))
	for i, t := range flat {
		predicate, inverse := strings.CutPrefix(t.Predicate.Value(), inverseMark)
		edges[i] = graph.Edge{From: terms.ID(t.Subject), Arc: graph.Arc{
			Predicate: terms.ID(rdf.IRI(predicate)), To: terms.ID(t.Object), Origin: s.origin, Inverse: inverse,
		}}
	}
	return slices.Collect(slices.Chunk(edges, len(steps))), nil
}
