package deref

import "github.com/ldwalk/ldwalk/rdf"

// meaning is what a predicate says of how a description is spread over documents.
type meaning uint8

const (
	hasView     meaning = iota + 1 // from a collection to a page of it
	hasFirst                       // from a collection, or a page, to the first page
	hasNext                        // from a page to the next
	hasOther                       // from a page to the previous or the last, which only shows it to be a page
	isPageOf                       // from a page to its collection
	hasRelation                    // from a page to a node that leads to another page
	leadsTo                        // from that node to the other page
	hasMember                      // from a collection, or a page, to a member
	contains                       // hasMember, where the member is a document or a container
	hasItems                       // hasMember, where the object may be a list of members
	hasListItem

	isDescribedIn
	hasStorage
	hasTypeIndex
	forClass     // from an entry of a type index to its class
	hasInstances // from that entry to a document or a container
)

const (
	activityStreams = "https://www.w3.org/ns/activitystreams#"
	iiifStreams     = "http://www.w3.org/ns/activitystreams#" // as IIIF spells it
	ldp             = "http://www.w3.org/ns/ldp#"
	rdfNamespace    = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
)

var rdfNil = rdf.IRI(rdfNamespace + "nil")

// vocabularies is all that deref knows of them. docs/sources.md has the same table.
var vocabularies = []struct {
	namespace string
	terms     map[string]meaning
	// itemsOnly says that a later page adds only members, and names its collection.
	itemsOnly bool
}{
	{namespace: "http://www.w3.org/ns/hydra/core#", terms: map[string]meaning{
		"view": hasView, "first": hasFirst, "firstPage": hasFirst, "next": hasNext, "nextPage": hasNext,
		"previous": hasOther, "previousPage": hasOther, "last": hasOther, "lastPage": hasOther, "member": hasMember,
	}},
	{namespace: "https://w3id.org/tree#", terms: map[string]meaning{"view": hasView, "relation": hasRelation, "node": leadsTo, "member": hasMember}},
	{namespace: activityStreams, terms: streamTerms, itemsOnly: true},
	{namespace: iiifStreams, terms: streamTerms, itemsOnly: true},
	{namespace: "http://open-services.net/ns/core#", terms: map[string]meaning{"nextPage": hasNext}},
	{namespace: ldp, terms: map[string]meaning{"contains": contains, "member": hasMember}},
	{namespace: "http://www.w3.org/ns/dcat#", terms: map[string]meaning{"dataset": hasMember, "record": hasMember}},
	{namespace: rdfNamespace, terms: map[string]meaning{"first": hasListItem}},
	{namespace: "http://www.w3.org/2000/01/rdf-schema#", terms: map[string]meaning{"member": hasMember, "seeAlso": isDescribedIn}},
	{namespace: "http://xmlns.com/foaf/0.1/", terms: map[string]meaning{"isPrimaryTopicOf": isDescribedIn}},
	{namespace: "http://www.w3.org/2007/05/powder-s#", terms: map[string]meaning{"describedby": isDescribedIn}},
	{namespace: "http://www.iana.org/assignments/relation/", terms: map[string]meaning{"describedby": isDescribedIn}},
	{namespace: "http://www.w3.org/ns/pim/space#", terms: map[string]meaning{"storage": hasStorage}},
	{namespace: "http://www.w3.org/ns/solid/terms#", terms: map[string]meaning{
		"publicTypeIndex": hasTypeIndex, "forClass": forClass, "instance": hasInstances, "instanceContainer": hasInstances,
	}},
}

var streamTerms = map[string]meaning{"first": hasFirst, "next": hasNext, "prev": hasOther, "partOf": isPageOf, "items": hasItems}

// known is the entry of one predicate.
type known struct {
	meaning
	itemsOnly bool
}

var predicates = func() map[rdf.Term]known {
	table := map[rdf.Term]known{}
	for _, v := range vocabularies {
		for name, m := range v.terms {
			table[rdf.IRI(v.namespace+name)] = known{m, v.itemsOnly}
		}
	}
	return table
}()

func (m meaning) isMembership() bool { return m == hasMember || m == contains || m == hasItems }
