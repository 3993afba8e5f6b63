package peer

import (
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/multihop"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// requestRoom leaves room for the punctuation of all groups and label sets.
const requestRoom = multihop.MaxRequestBytes - 64<<10

var errReply = &client.Error{Reason: source.EndpointError, Detail: "the reply to a search of several hops is not sound"}

// draft is a request, with what it takes to read the reply.
type draft struct {
	multihop.Request
	run     *lookup.Run
	terms   *multihop.Table
	masks   []lookup.Mask // of the label sets
	numbers int           // in lists
	full    bool          // needed nodes were left out for want of room
}

// draft asks for as many of the asks as fit, and then tells of the fronts that do.
func (p *Peer) draft(asks []lookup.Ask) *draft {
	run := p.run
	d := &draft{Request: multihop.Request{Version: multihop.Version, Ahead: p.ahead}, run: run, terms: multihop.NewTable(run.Terms)}
	for _, ask := range asks {
		labels, ok := d.labelSet(ask.Want)
		if !ok {
			continue
		}
		node := d.list([]graph.ID{ask.Node})
		if len(node) == 0 {
			d.full = d.full || multihop.Portable(run.Terms.Term(ask.Node))
			continue
		}
		i := slices.IndexFunc(d.Need, func(g multihop.Group) bool { return g.Labels == labels })
		if i < 0 {
			i, d.Need = len(d.Need), append(d.Need, multihop.Group{Labels: labels})
		}
		d.Need[i].Nodes = append(d.Need[i].Nodes, node...)
	}
	if !d.full {
		p.addFronts(d)
	}
	d.Terms = d.terms.Keys
	return d
}

func (p *Peer) addFronts(d *draft) {
	for _, e := range p.takeNews() {
		if labels, ok := d.labelSet(d.run.Alphabet.Mask(e.filter)); ok && len(d.Fronts) < multihop.MaxGroups {
			if nodes := d.list(e.nodes); len(nodes) > 0 {
				d.Fronts = append(d.Fronts, multihop.Group{Labels: labels, Nodes: nodes})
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
func (d *draft) list(ids []graph.ID) (numbers []multihop.Number) {
	known := len(d.terms.IDs)
	for _, id := range ids {
		if n, ok := d.terms.Number(id); ok {
			numbers = append(numbers, n)
		}
	}
	if d.terms.Bytes+(d.numbers+len(numbers))*multihop.NumberSize > requestRoom {
		d.terms.Cut(known)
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
	var sets [2]multihop.PredicateSet
	labels := d.run.Alphabet.Labels(want)
	for i, s := range []graph.Set[rdf.Term]{labels.Out, labels.In} {
		if len(s.Members) > multihop.MaxPredicates || len(d.masks) == multihop.MaxLabelSets {
			return 0, false
		}
		if sets[i] = (multihop.PredicateSet{Predicates: d.list(d.ids(s.Members)), Except: s.Except}); len(sets[i].Predicates) < len(s.Members) {
			return 0, false
		}
	}
	d.masks, d.Labels = append(d.masks, want), append(d.Labels, multihop.LabelSet{Out: sets[0], In: sets[1]})
	return uint32(len(d.masks) - 1), true
}

// wholeNode is one entry of a reply.
type wholeNode struct {
	id graph.ID
	holding
}

// read returns the nodes of a reply, or none if anything in it is amiss.
func (d *draft) read(answer *multihop.Reply) (found []wholeNode, err error) {
	if answer.Version != multihop.Version || answer.Nodes == nil || len(answer.Nodes) > multihop.MaxEdges || len(answer.Terms) > 2*multihop.MaxEdges ||
		!d.terms.Adopt(answer.Terms) {
		return nil, errReply
	}
	names, size := d.run.Terms, 0
	filters := make([]*graph.Filter, len(d.masks))
	for i, mask := range d.masks {
		filters[i] = graph.NewFilter(names, d.run.Alphabet.Labels(mask))
	}
	for _, entry := range answer.Nodes {
		if len(entry) < multihop.NodeHead || len(entry)%2 != multihop.NodeHead%2 {
			return nil, errReply
		}
		labels, outgoing := int64(entry[1]), int64(entry[2])
		node, named := d.terms.Resolve(entry[:1])
		ends, ok := d.terms.Resolve(entry[multihop.NodeHead:])
		if size += 1 + len(ends)/2; !named || !ok || size > multihop.MaxEdges || labels >= int64(len(filters)) || outgoing > int64(len(ends)/2) {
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
