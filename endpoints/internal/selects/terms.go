package selects

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
	"github.com/ldwalk/ldwalk/rdf"
)

// nodeID starts Virtuoso's label for a blank node, which it also accepts as an IRI.
const nodeID = "nodeID://"

var nodeIDLabel = regexp.MustCompile(`^` + nodeID + `[A-Za-z0-9]+$`)

// spelling is one way to put a term into a query.
type spelling struct {
	constants []string // for VALUES
	computed  string   // in their place, an expression
	// shares says that it can stand in a VALUES beside others. A typed literal cannot,
	// since it may come back in another form; nor a tagged string, which Virtuoso 7.2
	// does not always match in a VALUES of several rows.
	shares bool
	// guess says that it is another term, which counts only if the server writes it as ours.
	guess bool
}

// spell returns the ways in which a server may hold a node. If ok is false, it cannot be written at all.
func spell(node rdf.Term, blanks protocol.Blanks) (all []spelling, ok bool) {
	if node.Kind() == rdf.KindBlank {
		kind, name := blanks.Split(node)
		// It is written twice, since Virtuoso 7.2 matches nothing with it in a VALUES of one row.
		ref := "<" + nodeID + name + ">"
		return []spelling{{constants: []string{ref, ref}, shares: true}}, kind == protocol.Named && nodeIDLabel.MatchString(nodeID+name)
	}
	constant, ok := sparqlclient.Constant(node)
	quoted := sparqlclient.Quote(node.Value())
	all = []spelling{{constants: []string{constant}, shares: node.Kind() == rdf.KindIRI}}
	switch datatype := node.Datatype(); {
	case node.Kind() == rdf.KindIRI && !ok:
		return []spelling{{computed: "IRI(" + quoted + ")"}}, utf8.ValidString(node.Value())
	case datatype == xsd+"string": // to Virtuoso these are two terms
		all = []spelling{{constants: []string{quoted + "^^<" + datatype + ">", quoted}, shares: true}}
	case node.Direction() == "" && usualCase(node.Language()) != node.Language():
		all = append(all, spelling{constants: []string{quoted + "@" + usualCase(node.Language())}})
	case datatype == xsd+"int": // which is how QLever writes every integer
		all = append(all, spelling{constants: []string{quoted + "^^<" + xsd + "integer>"}, guess: true})
	case slices.Contains(uncompilable, datatype):
		all = []spelling{{computed: "STRDT(" + quoted + ", <" + datatype + ">)"}}
	}
	return all, ok
}

// uncompilable are the datatypes whose constants Virtuoso 7.2 fails to compile.
var uncompilable = []string{xsd + "time", xsd + "duration", xsd + "dayTimeDuration", xsd + "yearMonthDuration"}

// usualCase writes a language tag as RFC 5646, 2.1.1 recommends, and as most data has it: en-GB, zh-Hant.
func usualCase(tag string) string {
	subtags := strings.Split(tag, "-")
	for i := 1; i < len(subtags) && len(subtags[i-1]) > 1; i++ {
		switch s := subtags[i]; len(s) {
		case 2:
			subtags[i] = strings.ToUpper(s)
		case 4:
			subtags[i] = strings.ToUpper(s[:1]) + s[1:]
		}
	}
	return strings.Join(subtags, "-")
}

// end is the terms that one variable of a branch stands for. A nil end is any term.
type end struct {
	spelling
	first  rdf.Term
	places map[rdf.Term]int // of the terms, among those asked about
}

// place adds a term to the end that is shared under key, or else returns a new end for it.
func place(shared map[string]*end, key string, s spelling, term rdf.Term, n int) *end {
	if term.Kind() == rdf.KindLiteral {
		key += " literals"
	}
	if e := shared[key]; e != nil && s.shares {
		if _, twice := e.places[term]; !twice {
			e.places[term], e.constants = n, append(e.constants, s.constants...)
			return nil
		}
	}
	s.constants = slices.Clone(s.constants)
	e := &end{s, term, map[rdf.Term]int{term: n}}
	if s.shares {
		shared[key] = e
	}
	return e
}

func (e *end) several() bool      { return e != nil && len(e.places) > 1 }
func (e *end) canBeSubject() bool { return e == nil || protocol.CanBeSubject(e.first) }

// bind writes what gives a variable these terms.
func (e *end) bind(variable string) string {
	switch {
	case e == nil:
		return ""
	case e.computed != "":
		// Without the filter, a term that the server rejects would leave the variable free to match anything.
		return "{ BIND(" + e.computed + " AS " + variable + ") FILTER(BOUND(" + variable + ")) } "
	}
	return "VALUES " + variable + " { " + strings.Join(e.constants, " ") + " } "
}

// find returns our term for one in a row, and its place.
func (e *end) find(term rdf.Term) (_ rdf.Term, n int, ok bool) {
	if e == nil {
		return term, 0, !term.IsZero()
	}
	if !e.several() {
		term = e.first
	}
	n, ok = e.places[term]
	return term, n, ok
}

// strays reports whether a term in a row shows that a guess was wrong.
func (e *end) strays(term rdf.Term) bool { return e != nil && e.guess && term != e.first }
