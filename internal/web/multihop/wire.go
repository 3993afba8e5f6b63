// Package multihop is partial evaluation, after Mehmood and others (DpcLD): a server
// over local data searches several hops by itself, and sends its complete and
// partial paths in one reply. docs/partial-evaluation.md has the wire format.
//
// The paths travel as the subgraph that they use, node by node, each node with all
// its edges or not at all. So a reply only says what one-hop queries would have
// said later, and the search of package kpaths stays as exact as it is. Whatever a
// Reply leaves out is asked for in plain SPARQL.
package multihop

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	// Header goes with the responses of a SPARQL endpoint, and lists the versions that its server speaks.
	Header = "Ldwalk-Multihop"
	// Version is the one that this package speaks.
	Version = 1
	// Path is where the server listens, relative to its SPARQL endpoint.
	Path = "multihop"
)

// The limits of the format. Each side keeps to them, and refuses what does not.
const (
	MaxRequestBytes = 1 << 20
	MaxReplyBytes   = 16 << 20 // decompressed
	MaxLabelSets    = 256
	MaxPredicates   = 1000    // in one set
	MaxGroups       = 256     // of each kind
	MaxEdges        = 100_000 // in a reply, which is some tens of milliseconds of work
)

// Offers reports whether a value of Header lists Version.
func Offers(value string) bool {
	for version := range strings.SplitSeq(value, ",") {
		if strings.TrimSpace(version) == strconv.Itoa(Version) {
			return true
		}
	}
	return false
}

// Number is the place of a term in an exchange: among the request's Terms, and then the reply's.
type Number = uint32

// Request is what a client posts.
type Request struct {
	Version int        `json:"version"`
	Terms   []string   `json:"terms"`
	Labels  []LabelSet `json:"labels"`
	Need    []Group    `json:"need"`              // nodes that the client waits for
	Fronts  []Group    `json:"fronts,omitempty"`  // nodes to search on from
	Avoid   []Number   `json:"avoid,omitempty"`   // nodes not to search through
	Ahead   int        `json:"ahead"`             // the most nodes and edges to send for Fronts
	Summary string     `json:"summary,omitempty"` // the digest of the one that the client has
}

// LabelSet is predicates in each direction.
type LabelSet struct {
	Out PredicateSet `json:"out"`
	In  PredicateSet `json:"in"`
}

// PredicateSet is the predicates listed or, if Except, all others.
type PredicateSet struct {
	Predicates []Number `json:"predicates,omitempty"`
	Except     bool     `json:"except,omitempty"`
}

// Group is nodes whose edges are wanted with the same labels.
type Group struct {
	Labels uint32   `json:"labels"`
	Nodes  []Number `json:"nodes"`
}

// Reply is what the server sends back.
type Reply struct {
	Version int      `json:"version"`
	Terms   []string `json:"terms"`
	// Nodes are those whose edges are whole. Each is the node, its label set, the
	// count of its outgoing edges, and then a predicate and a far end for each
	// edge, the outgoing ones first.
	Nodes [][]Number `json:"nodes"`
	// More says that needed nodes were left out for want of room.
	More    bool     `json:"more,omitempty"`
	Digest  string   `json:"digest,omitempty"`  // of the server's summary, if it has one
	Summary *Summary `json:"summary,omitempty"` // unless the client has it
}

// NodeHead is how many numbers of a node come before its edges.
const NodeHead = 3

// Portable reports whether a term can travel. A blank node cannot: SPARQL results
// give it another name, and a run that used both would see two nodes.
func Portable(t rdf.Term) bool {
	if !utf8.ValidString(t.Key()) {
		return false
	}
	switch t.Kind() {
	case rdf.KindIRI:
		return t == rdf.IRI(t.Value())
	case rdf.KindLiteral:
		if tag := t.Language(); tag != "" {
			return t == rdf.LangLiteral(t.Value(), tag)
		}
		return t == rdf.TypedLiteral(t.Value(), t.Datatype())
	}
	return false
}

// Table numbers the terms of an exchange.
type Table struct {
	names   graph.Names
	Numbers map[graph.ID]Number
	IDs     []graph.ID // by number
	Keys    []string   // of the terms that this side has added
	Bytes   int        // that those take in JSON, at most
}

// NewTable returns an empty table.
func NewTable(names graph.Names) *Table {
	return &Table{names: names, Numbers: map[graph.ID]Number{}}
}

// Number returns the number of a term, which it adds if need be, unless that cannot travel.
func (t *Table) Number(id graph.ID) (n Number, ok bool) {
	if n, ok = t.Numbers[id]; ok {
		return n, true
	}
	term := t.names.Term(id)
	if !Portable(term) {
		return 0, false
	}
	t.Keys, t.Bytes = append(t.Keys, term.Key()), t.Bytes+jsonSize(term.Key())
	return t.add(id), true
}

func (t *Table) add(id graph.ID) Number {
	n := Number(len(t.IDs))
	t.Numbers[id], t.IDs = n, append(t.IDs, id)
	return n
}

// Adopt numbers the terms that the other side has sent, and reports whether all are sound.
func (t *Table) Adopt(keys []string) bool {
	for _, key := range keys {
		if !Portable(rdf.FromKey(key)) {
			return false
		}
		t.add(t.names.ID(rdf.FromKey(key)))
	}
	return true
}

// Resolve returns the terms for the numbers, unless one of them has none.
func (t *Table) Resolve(numbers []Number) (ids []graph.ID, ok bool) {
	ids = make([]graph.ID, len(numbers))
	for i, n := range numbers {
		if int64(n) >= int64(len(t.IDs)) {
			return nil, false
		}
		ids[i] = t.IDs[n]
	}
	return ids, true
}

// Cut forgets all but the first n terms, none of which may be the other side's.
func (t *Table) Cut(n int) {
	for last := len(t.IDs) - 1; last >= n; last-- {
		delete(t.Numbers, t.IDs[last])
		t.Bytes -= jsonSize(t.Keys[len(t.Keys)-1])
		t.IDs, t.Keys = t.IDs[:last], t.Keys[:len(t.Keys)-1]
	}
}

// NumberSize is the most bytes that a number takes in a list.
const NumberSize = 8

// jsonSize returns the most bytes that encoding/json takes for a string in a list.
func jsonSize(s string) int {
	size := len(`"",`) + len(s)
	for _, r := range s {
		if r < ' ' || r == '\u2028' || r == '\u2029' || strings.ContainsRune(`"\<>&`, r) {
			size += len(`\u0000`)
		}
	}
	return size
}
