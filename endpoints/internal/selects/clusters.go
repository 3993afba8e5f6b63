package selects

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/rdf"
)

// cluster is blank nodes that are linked to each other, with their triples.
//
// They are named after those triples, so a blank node that is reached from two
// sides, in two responses, is one node. Clusters that look alike hang on the same
// IRIs and so always come together; it does not matter which gets which number.
type cluster struct {
	names   map[rdf.Term]rdf.Term // by the label in the response
	triples []rdf.Triple          // under those names
}

// clusters returns the cluster of each nameless node in the rows.
func (t *Transport) clusters(rows []row) map[rdf.Term]*cluster {
	touching, read, seen := map[rdf.Term][]rdf.Triple{}, map[rdf.Term]bool{}, map[rdf.Triple]bool{}
	for _, r := range rows {
		if read[r.blank] = true; r.blank.IsZero() || seen[r.triple] {
			continue
		}
		seen[r.triple] = true
		for _, end := range slices.Compact([]rdf.Term{r.triple.Subject, r.triple.Object}) {
			touching[end] = append(touching[end], r.triple)
		}
	}
	byNode, taken := map[rdf.Term]*cluster{}, map[string]int{}
	for _, r := range rows {
		if !t.nameless(r.to) || byNode[r.to] != nil {
			continue
		}
		c, members := &cluster{names: map[rdf.Term]rdf.Term{}}, []rdf.Term{r.to}
		byNode[r.to] = c
		for n := 0; n < len(members); n++ {
			for _, triple := range touching[members[n]] {
				for _, end := range []rdf.Term{triple.Subject, triple.Object} {
					if t.nameless(end) && byNode[end] == nil {
						byNode[end], members = c, append(members, end)
					}
				}
			}
		}
		colours := colour(members, touching)
		shape := protocol.Digest(strings.Join(slices.Sorted(maps.Values(colours)), ""))
		for _, member := range members {
			kind, name := protocol.Lost, protocol.Digest(shape+colours[member])
			if read[member] {
				kind = protocol.Described
			}
			c.names[member] = t.Blanks.Node(kind, fmt.Sprint(name, taken[name]))
			taken[name]++
		}
		c.rename(members, touching)
	}
	return byNode
}

func (c *cluster) rename(members []rdf.Term, touching map[rdf.Term][]rdf.Triple) {
	for _, member := range members {
		for _, triple := range touching[member] {
			subject, inside := c.names[triple.Subject]
			if inside && triple.Subject != member {
				continue // it is taken with its subject
			}
			c.triples = append(c.triples, rdf.Triple{
				Subject: cmp.Or(subject, triple.Subject), Predicate: triple.Predicate, Object: cmp.Or(c.names[triple.Object], triple.Object),
			})
		}
	}
}

// colour refines a colour for each member from its triples and its neighbours'
// colours, until that tells no more of them apart.
func colour(members []rdf.Term, touching map[rdf.Term][]rdf.Triple) map[rdf.Term]string {
	colours := map[rdf.Term]string{}
	for _, member := range members {
		colours[member] = "blank"
	}
	for classes := 0; ; {
		next, distinct := map[rdf.Term]string{}, map[string]bool{}
		for _, member := range members {
			lines := []string{colours[member]}
			for _, t := range touching[member] {
				lines = append(lines, fmt.Sprint(t.Subject == member, t.Object == member, t.Predicate.String(),
					cmp.Or(colours[t.Subject], t.Subject.String()), cmp.Or(colours[t.Object], t.Object.String())))
			}
			slices.Sort(lines)
			next[member] = protocol.Digest(strings.Join(lines, "\n"))
			distinct[next[member]] = true
		}
		if colours = next; len(distinct) == classes {
			return colours
		}
		classes = len(distinct)
	}
}
