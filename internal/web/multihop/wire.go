// Package multihop is partial evaluation, after Mehmood and others (DpcLD): a server
// over local data searches several hops by itself, and sends its complete and
// partial paths in one reply. docs/partial-evaluation.md has the wire format.
//
// The paths travel as the subgraph that they use, node by node, each node with all
// its edges or not at all. So a reply only says what one-hop queries would have
// said later, and the search of package kpaths stays as exact as it is. Whatever a
// reply leaves out is asked for in plain SPARQL.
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
	maxRequestBytes = 1 << 20
	maxReplyBytes   = 16 << 20 // decompressed
	maxLabelSets    = 256
	maxPredicates   = 1000 // in one set
	maxGroups       = 256  // of each kind
)

// offers reports whether a value of Header lists Version.
func offers(value string) bool {
	for version := range strings.SplitSeq(value, ",") {
		if strings.TrimSpace(version) == strconv.Itoa(Version) {
			return true
		}
	}
	return false
}

// number is the place of a term in an exchange: among the request's Terms, and then the reply's.
type number = uint32

type request struct {
	Version int        `json:"version"`
	Terms   []string   `json:"terms"`
	Labels  []labelSet `json:"labels"`
	Need    []group    `json:"need"`              // nodes that the client waits for
	Fronts  []group    `json:"fronts,omitempty"`  // nodes to search on from
	Avoid   []number   `json:"avoid,omitempty"`   // nodes not to search through
	Ahead   int        `json:"ahead"`             // the most nodes and edges to send for Fronts
	Summary string     `json:"summary,omitempty"` // the digest of the one that the client has
}

type labelSet struct {
	Out predicateSet `json:"out"`
	In  predicateSet `json:"in"`
}

type predicateSet struct {
	Predicates []number `json:"predicates,omitempty"`
	Except     bool     `json:"except,omitempty"`
}

// group is nodes whose edges are wanted with the same labels.
type group struct {
	Labels uint32   `json:"labels"`
	Nodes  []number `json:"nodes"`
}

type reply struct {
	Version int      `json:"version"`
	Terms   []string `json:"terms"`
	// Nodes are those whose edges are whole. Each is the node, its label set, the
	// count of its outgoing edges, and then a predicate and a far end for each
	// edge, the outgoing ones first.
	Nodes [][]number `json:"nodes"`
	// More says that needed nodes were left out for want of room.
	More    bool     `json:"more,omitempty"`
	Digest  string   `json:"digest,omitempty"`  // of the server's summary, if it has one
	Summary *summary `json:"summary,omitempty"` // unless the client has it
}

// nodeHead is how many numbers of a node come before its edges.
const nodeHead = 3

// portable reports whether a term can travel. A blank node cannot: SPARQL results
// give it another name, and a run that used both would see two nodes.
func portable(t rdf.Term) bool {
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

// table numbers the terms of an exchange.
type table struct {
	names   graph.Names
	numbers map[graph.ID]number
	ids     []graph.ID // by number
	keys    []string   // of the terms that this side has added
	bytes   int        // that those take in JSON, at most
}

func newTable(names graph.Names) *table {
	return &table{names: names, numbers: map[graph.ID]number{}}
}

// number returns the number of a term, which it adds if need be, unless that cannot travel.
func (t *table) number(id graph.ID) (n number, ok bool) {
	if n, ok = t.numbers[id]; ok {
		return n, true
	}
	term := t.names.Term(id)
	if !portable(term) {
		return 0, false
	}
	t.keys, t.bytes = append(t.keys, term.Key()), t.bytes+jsonSize(term.Key())
	return t.add(id), true
}

func (t *table) add(id graph.ID) number {
	n := number(len(t.ids))
	t.numbers[id], t.ids = n, append(t.ids, id)
	return n
}

// adopt numbers the terms that the other side has sent, and reports whether all are sound.
func (t *table) adopt(keys []string) bool {
	for _, key := range keys {
		if !portable(rdf.FromKey(key)) {
			return false
		}
		t.add(t.names.ID(rdf.FromKey(key)))
	}
	return true
}

// resolve returns the terms for the numbers, unless one of them has none.
func (t *table) resolve(numbers []number) (ids []graph.ID, ok bool) {
	ids = make([]graph.ID, len(numbers))
	for i, n := range numbers {
		if int64(n) >= int64(len(t.ids)) {
			return nil, false
		}
		ids[i] = t.ids[n]
	}
	return ids, true
}

// cut forgets all but the first n terms, none of which may be the other side's.
func (t *table) cut(n int) {
	for last := len(t.ids) - 1; last >= n; last-- {
		delete(t.numbers, t.ids[last])
		t.bytes -= jsonSize(t.keys[len(t.keys)-1])
		t.ids, t.keys = t.ids[:last], t.keys[:len(t.keys)-1]
	}
}

// numberSize is the most bytes that a number takes in a list.
const numberSize = 8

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
