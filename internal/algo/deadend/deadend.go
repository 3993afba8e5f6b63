// Package deadend says, in words for a person, why a search has no answer.
package deadend

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

const (
	// sampled is how many nodes are tried for an example of what was there instead.
	sampled = 3
	// listed is how many of its predicates are named.
	listed = 12
)

// Explain says which step of a search with no answer matched nothing, and what was there instead.
func Explain(ctx context.Context, view graph.View, s *astar.Search) string {
	end, ok := s.DeadEnd()
	if !ok {
		return ""
	}
	where := view.Term(end.Nodes[0]).String()
	if len(end.Nodes) > 1 {
		where = fmt.Sprintf("any of the %d nodes reached before it", len(end.Nodes))
	}
	if len(end.Checks) == 0 {
		return fmt.Sprintf("Step %d, %s, matched nothing at %s.", end.Length+1, Moves(view, end.Moves), where) + Instead(ctx, view, end, "")
	}
	outcome := "did not hold"
	if !s.Complete() {
		outcome = "was not shown to hold"
	}
	text := fmt.Sprintf("The test %s %s at %s", checks(end.Checks), outcome, where)
	if len(end.Moves) > 0 {
		text += fmt.Sprintf(", and step %d, %s, matched nothing there", end.Length+1, Moves(view, end.Moves))
	}
	return text + "." + Instead(ctx, view, end, "")
}

func checks(all []product.Check) string {
	var texts []string
	for _, c := range all {
		if c.Negated {
			texts = append(texts, "!"+c.Test.Key)
		} else {
			texts = append(texts, c.Test.Key)
		}
	}
	slices.Sort(texts)
	return strings.Join(slices.Compact(texts), " or ")
}

// Instead returns a sentence on what one node of a dead end has. The lead goes before the list.
func Instead(ctx context.Context, view graph.View, end astar.DeadEnd, lead string) string {
	// The last nodes are the likeliest to be still at hand.
	for _, node := range end.Nodes[max(len(end.Nodes)-sampled, 0):] {
		if labels := view.Survey(ctx, node); len(labels) > 0 {
			return fmt.Sprintf(" %s has %s%s.", view.Term(node), lead, labelList(view, labels, end.Moves))
		}
	}
	node := end.Nodes[len(end.Nodes)-1]
	if _, local := view.(graph.Whole); local {
		return fmt.Sprintf(" Nothing that was read has a link at %s.", view.Term(node))
	}
	// Other documents may well have been read that mention it, and those kept to explain may be gone.
	switch {
	case !view.Complete(node, graph.NewFilter(view, graph.AllLabels())):
		return fmt.Sprintf(" What describes %s could not be read.", view.Term(node))
	case view.Symmetric(node):
		return fmt.Sprintf(" No description of %s was found.", view.Term(node))
	}
	return ""
}

// Moves writes the steps that some moves can take.
func Moves(view graph.Names, moves []product.Move) string {
	var texts []string
	for _, move := range moves {
		texts = append(texts, moveText(view, move))
	}
	slices.Sort(texts)
	return strings.Join(slices.Compact(texts), " or ")
}

func moveText(view graph.Names, move product.Move) string {
	var names []string
	for _, p := range move.Predicates.Members {
		names = append(names, labelText(graph.Label{Predicate: view.Term(p), Inverse: move.Inverse}))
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
func labelList(view graph.Names, labels []graph.Label, wanted []product.Move) string {
	likeness := map[graph.Label]int{}
	for _, l := range labels {
		for _, move := range wanted {
			for _, p := range move.Predicates.Members {
				likeness[l] = max(likeness[l], sharedEnds(l.Predicate.Value(), view.Term(p).Value()))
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
