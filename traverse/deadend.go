package traverse

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

const (
	// surveyed is how many nodes are tried for an example of what was there instead.
	surveyed = 3
	// listed is how many of its predicates are named.
	listed = 12
)

// deadEnd says which step of a search with no answer matched nothing, and what was there instead.
func (w *work) deadEnd(s *astar.Search) string {
	end, ok := s.DeadEnd()
	if !ok {
		return ""
	}
	where := w.view.Term(end.Nodes[0]).String()
	if len(end.Nodes) > 1 {
		where = fmt.Sprintf("any of the %d nodes reached before it", len(end.Nodes))
	}
	return fmt.Sprintf("Step %d, %s, matched nothing at %s.", end.Length+1, w.movesText(end.Moves), where) + w.instead(end, "")
}

// instead returns a sentence on what one node of a dead end has. The lead goes before the list.
func (w *work) instead(end astar.DeadEnd, lead string) string {
	// The last nodes are the likeliest to be still at hand.
	for _, node := range end.Nodes[max(len(end.Nodes)-surveyed, 0):] {
		if labels := w.view.Survey(w.ctx, node); len(labels) > 0 {
			return fmt.Sprintf(" %s has %s%s.", w.view.Term(node), lead, w.labelList(labels, end.Moves))
		}
	}
	return fmt.Sprintf(" Nothing that was read has a link at %s.", w.view.Term(end.Nodes[len(end.Nodes)-1]))
}

func (w *work) movesText(moves []product.Move) string {
	var texts []string
	for _, move := range moves {
		texts = append(texts, w.moveText(move))
	}
	slices.Sort(texts)
	return strings.Join(slices.Compact(texts), " or ")
}

func (w *work) moveText(move product.Move) string {
	var names []string
	for _, p := range move.Predicates.Members {
		names = append(names, labelText(graph.Label{Predicate: w.view.Term(p), Inverse: move.Inverse}))
	}
	switch {
	case !move.Predicates.Except:
		return strings.Join(names, " or ")
	case len(names) == 0 && move.Inverse:
		return "^!()"
	}
	return "!(" + strings.Join(names, "|") + ")"
}

func labelText(l graph.Label) string {
	if l.Inverse {
		return "^" + l.Predicate.String()
	}
	return l.Predicate.String()
}

// labelList names labels, first those most like what was wanted: the same predicate
// the other way round, another spelling, or the same name in another vocabulary.
func (w *work) labelList(labels []graph.Label, wanted []product.Move) string {
	likeness := map[graph.Label]int{}
	for _, l := range labels {
		for _, move := range wanted {
			for _, p := range move.Predicates.Members {
				likeness[l] = max(likeness[l], sharedEnds(l.Predicate.Value(), w.view.Term(p).Value()))
			}
		}
	}
	slices.SortStableFunc(labels, func(a, b graph.Label) int { return likeness[b] - likeness[a] })
	var names []string
	for _, l := range labels {
		if name := labelText(l); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) > listed {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:listed], ", "), len(names)-listed)
	}
	return strings.Join(names, ", ")
}

// sharedEnds counts the letters that the last segments of two IRIs share at their starts and ends.
func sharedEnds(a, b string) int {
	a, b = strings.ToLower(a[strings.LastIndexAny(a, "/#")+1:]), strings.ToLower(b[strings.LastIndexAny(b, "/#")+1:])
	n, head, tail := min(len(a), len(b)), 0, 0
	for head < n && a[head] == b[head] {
		head++
	}
	for head+tail < n && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	return head + tail
}
