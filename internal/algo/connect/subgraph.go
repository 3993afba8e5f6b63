// Package connect describes all the paths from a set of sources to a set of
// destinations, with one regular expression over edges for each connected pair.
//
// [Between] cuts the graph down to what lies on such paths. [Subgraph.Solve] then
// builds Tarjan's path sequence for that, one strongly connected component at a
// time, and solves it in one pass for all the sources, as in PrefixSolve by Gao
// and Anyanwu. An expression matches each path in exactly one way.
package connect

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// Request says which paths count. The zero Request takes all that follow triples
// from subject to object.
type Request struct {
	Predicates   []rdf.Term     // if any, the only ones to follow
	Avoid        []rdf.Term     // nodes and predicates to leave out
	MaxLength    int            // if above 0, keep only the edges on paths this short
	AnyDirection bool           // a step may also run against its triple
	Ledger       *ledger.Ledger // is charged for memory; may be nil
}

// Labels returns the labels to open the view with.
func (r Request) Labels() graph.Labels {
	labels := graph.Labels{Out: graph.Set[rdf.Term]{Members: r.Avoid, Except: true}}
	if len(r.Predicates) > 0 {
		kept := slices.DeleteFunc(slices.Clone(r.Predicates), func(p rdf.Term) bool { return slices.Contains(r.Avoid, p) })
		labels.Out = graph.Set[rdf.Term]{Members: kept}
	}
	if r.AnyDirection {
		labels.In = labels.Out
	}
	return labels
}

// Subgraph is the part of a graph that lies on paths from sources to destinations.
type Subgraph struct {
	// Edges are its triples. Under AnyDirection one comes for each way that it can be
	// taken, and otherwise none is inverse.
	Edges []graph.Edge
	// Stop is nil if nothing was left out. Otherwise it is the bound that ended
	// the reading, or ledger.StopMaxLength if longer paths may exist.
	Stop error

	ledger       *ledger.Ledger
	nodes        []graph.ID // by number
	ends         []ends     // of each edge
	sources      []int32    // in the order given, each once
	destinations []int32
}

// ends are the numbers of the nodes that an edge joins.
type ends struct{ from, to int32 }

// Between reads what the sources reach, and cuts it down to what also reaches a
// destination. If a bound or ctx ends the reading of a remote view, the result is
// that for the part read. The error is for any other failure.
func Between(ctx context.Context, view graph.View, from, to []graph.ID, r Request) (*Subgraph, error) {
	found, err := gather(ctx, view, r, from, to)
	_, local := view.(graph.Whole)
	if stop := ledger.Stop(""); err != nil && (local || !errors.As(err, &stop) && ctx.Err() == nil) {
		return nil, err
	}
	if err := view.Err(); err != nil {
		return nil, err
	}
	g := &Subgraph{Edges: found.edges, Stop: err, ledger: r.Ledger, nodes: found.nodes, ends: found.ends}
	g.sources, g.destinations = found.numbersOf(from), found.numbersOf(to)
	if dropped := g.cut(r.MaxLength); g.Stop == nil && (dropped || found.bounded) {
		g.Stop = ledger.StopMaxLength
	}
	return g, nil
}

func ids(names graph.Names, terms []rdf.Term) []graph.ID {
	all := make([]graph.ID, len(terms))
	for i, t := range terms {
		all[i] = names.ID(t)
	}
	return all
}

// never is the distance of what cannot be reached. Two of them can be added.
const never = math.MaxInt32/2 - 1

// cut keeps the edges on paths of at most maxLength, and reports whether that
// dropped any that lie on longer ones.
func (g *Subgraph) cut(maxLength int) (dropped bool) {
	before, after := g.distances(g.sources, false), g.distances(g.destinations, true)
	number := make([]int32, len(g.nodes)) // 1 more than the new one
	var nodes []graph.ID
	keep := func(v int32) int32 {
		if number[v] == 0 {
			nodes = append(nodes, g.nodes[v])
			number[v] = int32(len(nodes))
		}
		return number[v] - 1
	}
	kept := 0
	for i, e := range g.ends {
		switch length := int(before[e.from] + 1 + after[e.to]); {
		case length > never:
		case maxLength > 0 && length > maxLength:
			dropped = true
		default:
			g.Edges[kept], g.ends[kept] = g.Edges[i], ends{keep(e.from), keep(e.to)}
			kept++
		}
	}
	for _, list := range []*[]int32{&g.sources, &g.destinations} {
		// A node that is both is connected to itself, with or without edges.
		*list = slices.DeleteFunc(*list, func(v int32) bool { return number[v] == 0 && before[v]+after[v] > 0 })
		for i, v := range *list {
			(*list)[i] = keep(v)
		}
	}
	g.nodes, g.Edges, g.ends = nodes, g.Edges[:kept], g.ends[:kept]
	return dropped
}

// distances returns each node's distance from the nearest root, or to it if backwards.
func (g *Subgraph) distances(roots []int32, backwards bool) []int32 {
	edges := g.adjacency(backwards)
	distance := slices.Repeat([]int32{never}, len(g.nodes))
	queue := append(make([]int32, 0, len(g.nodes)), roots...)
	for _, v := range roots {
		distance[v] = 0
	}
	for i := 0; i < len(queue); i++ {
		for _, e := range edges.of(queue[i]) {
			next := g.ends[e].to
			if backwards {
				next = g.ends[e].from
			}
			if distance[next] == never {
				distance[next], queue = distance[queue[i]]+1, append(queue, next)
			}
		}
	}
	return distance
}

// adjacency returns the edges that leave each node, or that arrive if backwards.
func (g *Subgraph) adjacency(backwards bool) groups {
	return groupBy(len(g.nodes), len(g.ends), func(e int) int32 {
		if backwards {
			return g.ends[e].to
		}
		return g.ends[e].from
	})
}

// groups holds the numbers from 0 up, sorted by a key.
type groups struct{ starts, members []int32 }

func groupBy(keys, members int, key func(member int) int32) groups {
	g := groups{make([]int32, keys+2), make([]int32, members)}
	for m := range members {
		g.starts[key(m)+2]++
	}
	for k := 2; k < len(g.starts); k++ {
		g.starts[k] += g.starts[k-1]
	}
	for m := range members {
		next := &g.starts[key(m)+1]
		g.members[*next] = int32(m)
		*next++
	}
	return g
}

func (g groups) of(key int32) []int32 { return g.members[g.starts[key]:g.starts[key+1]] }
