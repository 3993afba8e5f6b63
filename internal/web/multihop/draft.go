package multihop

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/protocol"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// requestRoom leaves room for the punctuation of all groups and label sets.
const requestRoom = maxRequestBytes - 64<<10

var errReply = &client.Error{Reason: source.EndpointError, Detail: "the reply to a search of several hops is not sound"}

// draft is a request, with what it takes to read the reply.
type draft struct {
	request
	run     *lookup.Run
	terms   *table
	masks   []lookup.Mask // of the label sets
	numbers int           // in lists
	full    bool          // needed nodes were left out for want of room
}

// draft asks for as many of the asks as fit, and then tells of the fronts that do.
func (p *peer) draft(asks []lookup.Ask) *draft {
	run := p.run
	d := &draft{request: request{Version: Version, Ahead: p.ahead}, run: run, terms: newTable(run.Terms)}
	for _, ask := range asks {
		labels, ok := d.labelSet(ask.Want)
		if !ok {
			continue
		}
		node := d.list([]graph.ID{ask.Node})
		if len(node) == 0 {
			d.full = d.full || portable(run.Terms.Term(ask.Node))
			continue
		}
		i := slices.IndexFunc(d.Need, func(g group) bool { return g.Labels == labels })
		if i < 0 {
			i, d.Need = len(d.Need), append(d.Need, group{Labels: labels})
		}
		d.Need[i].Nodes = append(d.Need[i].Nodes, node...)
	}
	if !d.full {
		p.addFronts(d)
	}
	d.Terms = d.terms.keys
	return d
}

func (p *peer) addFronts(d *draft) {
	for _, e := range p.takeNews() {
		if labels, ok := d.labelSet(d.run.Alphabet.Mask(e.filter)); ok && len(d.Fronts) < maxGroups {
			if nodes := d.list(e.nodes); len(nodes) > 0 {
				d.Fronts = append(d.Fronts, group{labels, nodes})
			}
		}
	}
	if len(d.Fronts) > 0 {
		d.Avoid = d.list(d.ids(p.run.ReadAhead.Avoid))
	}
}

func (d *draft) ids(terms []rdf.Term) []graph.ID {
	ids := make([]graph.ID, len(terms))
	for i, t := range terms {
		ids[i] = d.run.Terms.ID(t)
	}
	return ids
}

// list numbers the terms that can travel. It returns none if they do not all fit.
func (d *draft) list(ids []graph.ID) (numbers []number) {
	known := len(d.terms.ids)
	for _, id := range ids {
		if n, ok := d.terms.number(id); ok {
			numbers = append(numbers, n)
		}
	}
	if d.terms.bytes+(d.numbers+len(numbers))*numberSize > requestRoom {
		d.terms.cut(known)
		return nil
	}
	d.numbers += len(numbers)
	return numbers
}

// labelSet returns the place of the label set for a mask, unless it cannot be sent.
func (d *draft) labelSet(want lookup.Mask) (uint32, bool) {
	if i := slices.Index(d.masks, want); i >= 0 {
		return uint32(i), true
	}
	var sets [2]predicateSet
	labels := d.run.Alphabet.Labels(want)
	for i, s := range []graph.Set[rdf.Term]{labels.Out, labels.In} {
		if len(s.Members) > maxPredicates || len(d.masks) == maxLabelSets {
			return 0, false
		}
		if sets[i] = (predicateSet{d.list(d.ids(s.Members)), s.Except}); len(sets[i].Predicates) < len(s.Members) {
			return 0, false
		}
	}
	d.masks, d.Labels = append(d.masks, want), append(d.Labels, labelSet{sets[0], sets[1]})
	return uint32(len(d.masks) - 1), true
}

// wholeNode is one entry of a reply.
type wholeNode struct {
	id graph.ID
	holding
}

// read returns the nodes of a reply, or none if anything in it is amiss.
func (d *draft) read(answer *reply) (found []wholeNode, err error) {
	if answer.Version != Version || answer.Nodes == nil || len(answer.Nodes) > maxEdges || len(answer.Terms) > 2*maxEdges ||
		!d.terms.adopt(answer.Terms) {
		return nil, errReply
	}
	names, size := d.run.Terms, 0
	filters := make([]*graph.Filter, len(d.masks))
	for i, mask := range d.masks {
		filters[i] = graph.NewFilter(names, d.run.Alphabet.Labels(mask))
	}
	for _, entry := range answer.Nodes {
		if len(entry) < nodeHead || len(entry)%2 != nodeHead%2 {
			return nil, errReply
		}
		labels, outgoing := int64(entry[1]), int64(entry[2])
		node, named := d.terms.resolve(entry[:1])
		ends, ok := d.terms.resolve(entry[nodeHead:])
		if size += 1 + len(ends)/2; !named || !ok || size > maxEdges || labels >= int64(len(filters)) || outgoing > int64(len(ends)/2) {
			return nil, errReply
		}
		n := wholeNode{node[0], holding{d.masks[labels], make([]rdf.Triple, len(ends)/2)}}
		for i := range n.triples {
			predicate, inverse := ends[2*i], int64(i) >= outgoing
			t := protocol.Triple(names.Term(n.id), names.Term(predicate), inverse, names.Term(ends[2*i+1]))
			if t.Subject.Kind() != rdf.KindIRI || t.Predicate.Kind() != rdf.KindIRI || !filters[labels].Has(predicate, inverse) {
				return nil, errReply
			}
			n.triples[i] = t
		}
		found = append(found, n)
	}
	return found, nil
}
