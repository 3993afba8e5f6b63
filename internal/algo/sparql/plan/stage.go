// Package plan puts the algebra in order, as pipelines of stages in which each
// pattern is searched from an end that is bound. [Plan.String] is its printed form.
//
// On documents nothing is known of the data before it is fetched, so the order goes
// by the form of the patterns. On local data and at endpoints it goes by counts.
package plan

import (
	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// Access says what the sources of a run can be asked.
type Access uint8

// The kinds of access, from the weakest.
const (
	Documents Access = iota // the edges of an IRI, some incoming ones missing
	Mixed                   // documents, and also files or endpoints
	Endpoints               // all edges of any term, and all those of a predicate
	Local                   // the view is a [graph.Whole]
)

// Config is what a plan is made for.
type Config struct {
	Access Access
	// Endpoint is the only source, if that is a SPARQL endpoint. It is sent what names a graph.
	Endpoint rdf.Term
	// Counts may be nil, and typical counts are then assumed.
	Counts Counts
	// Limit, unless 0, is one more LIMIT.
	Limit int
	// Explain asks for good estimates even where they decide nothing.
	Explain bool
}

// Plan is a query put in order. It is immutable, and holds nothing of any view.
type Plan struct {
	Config
	Query    *algebra.Query
	Pipeline Pipeline
	// Skip and Rows are the outermost OFFSET and LIMIT, which the pipeline leaves to its reader.
	Skip, Rows int
	Labels     graph.Labels // all that it can follow
	Width      int          // of a row: the query's variables, then the plan's own

	Negates     bool // a row can rest on an edge's being absent
	Erratic     bool // running the WHERE clause twice may give other rows
	ManyGraphs  bool // not all witnesses lie in the default graph
	NamesGraphs bool // it has a GRAPH
	WantsCounts bool // counts that were not given could change the order
	Delegated   bool // the endpoint evaluates the whole WHERE clause
}

// Pipeline is stages, each fed by the one before.
type Pipeline []*Stage

// Op is what a stage does with each row.
type Op uint8

// The operations. A body is run on the row unless it says otherwise.
const (
	Check    Op = iota // keeps it where Condition holds
	Extend             // binds Pattern's assignment
	Exists             // binds Slot to whether the body has a row
	Values             // joins Pattern's table, by the column Slot unless that is None
	Union              // gives the rows of all Bodies
	Optional           // gives those of the body, or the row itself
	Minus              // keeps it unless the body, given In, has a row that agrees with it on Out
	Shield             // runs the body without Out, and joins those back
	Project            // runs the body on In alone, and takes Out from it
	Hash               // is Project, once for all rows that agree on In; it joins by Key
	Settle             // runs the body, which is the WHERE clause, until no edge comes late

	Start  // binds From to each node that Automaton can leave, unless it is bound
	Step   // follows one arc of Labels
	Scan   // is its body, a Start and a Step, in one request where an endpoint is asked
	Search // follows Automaton
	Length // applies the bound on length to a route of several legs
	KPaths // binds Pattern's paths

	EnterGraph // binds Slot to the graph that Pattern names
	ListGraphs // binds Slot, unless bound, to each graph, or each in which Automaton can leave From
	NameGraph  // joins Pattern's name to that of the graph in Slot
	Service    // joins what Pattern's endpoint answers to Text, given In
	Label      // binds Pattern's labels; with a body, in each of its rows, in their order

	Group     // groups the rows of the body
	Order     // sorts them, and keeps only Keep unless that is 0
	Distinct  // gives them once for each value of Out
	Slice     // gives Pattern's part of them
	Construct // gives the triples of Pattern's template
	Describe  // gives the triples about Pattern's resources
)

// None stands for no slot.
const None = -1

// Stage is a step of a plan. Its Op says which fields it uses.
type Stage struct {
	Op      Op
	Pattern *algebra.Pattern
	Bodies  []Pipeline

	Condition    algebra.Condition
	Slot         int
	In, Out, Key []int
	Keep         int
	Text         string

	Route     *Route
	From, To  algebra.Node
	Automaton *automaton.Automaton
	Labels    graph.Labels
	Graph     int // the slot of the active graph, or None for the default one
	Depth     int // the look-ups that lie before it

	Decisive  bool // if it matches nothing, that explains an empty result
	Watched   bool // Optional: the rest of the pattern reads what the body binds
	Once      bool // Hash: the body has at most one row for a key
	Unrelated bool // Hash: the body mentions nothing that the rows bind
	MustOccur bool // Start: a value that is bound has to be a node of the graph
	Anchored  bool // ListGraphs: From counts
	Sole      bool // Search: its answers are the query's rows
	Repeated  bool // Search: it is run from many starts
	Outermost bool // Group, Order: it is the query's own

	Rows float64 // the estimate of how many leave it; 0 for none
}

// Route is a pattern as it is searched.
type Route struct {
	Pattern  *algebra.Pattern
	Backward bool // from the object
}
