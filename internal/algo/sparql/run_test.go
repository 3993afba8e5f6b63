package sparql_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

const people = `
	:ann a :Person ; :name "Ann", "Anne"@fr ; :age 30 ; :knows :bob, :cy ; :likes (:tea :jam) .
	:bob a :Person ; :name "Bob" ; :age 9 ; :knows :di .
	:cy  a :Robot ; :age 30 ; :knows :di .
	:di  :name "Di" .`

// examples are over people. Their rows are in order, with " | " between them.
var examples = []struct {
	query, want string
	stop        error
}{
	{`SELECT ?x { :ann :knows/:knows ?x }`, ":di | :di", nil},
	{`SELECT DISTINCT ?x { :ann :knows/:knows ?x }`, ":di", nil},
	{`SELECT ?x { :ann :knows{2} ?x }`, ":di", nil},
	{`SELECT ?n { [ a :Person ;; :knows [ :name ?n ], :cy ; ] . }`, `"Bob"`, nil},
	{`SELECT ?x ?y { ?x :likes (:tea ?y) }`, ":ann :jam", nil},
	{`SELECT ?p { :bob ?p 9.}`, ":age", nil},
	{`SELECT ?n { ?x :name ?n FILTER langMatches(lang(?n), "fr") }`, `"Anne"@fr`, nil},
	{`SELECT ?n { ?x :name ?n } VALUES ?x { :di }`, `"Di"`, nil},
	{`SELECT ?x ?a { :ann :knows* ?x OPTIONAL { ?x :age ?a } } ORDER BY ?a DESC(?x)`, ":di - | :bob 9 | :cy 30 | :ann 30", nil},
	{`SELECT ?x { ?x :age ?a } ORDER BY (-?a) STR(?x) OFFSET 1 LIMIT 1`, ":cy", ledger.StopLimit},
	{`SELECT DISTINCT ?a { ?x :age ?a } ORDER BY DESC(?a) LIMIT 2`, "30 | 9", nil},
	{`SELECT ?v { VALUES ?v { "b" 10 :a 9.5 UNDEF "a" } } ORDER BY ?v`, `- | :a | "9.5"^^xsd:decimal | 10 | "a" | "b"`, nil},
	{`SELECT ?x { :ann :knows ?x } LIMIT 0`, "", ledger.StopLimit},
	{`SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT *) AS ?d) { :ann :knows [ :knows ?x ] }`, "2 1", nil},
	{`SELECT (COUNT(DISTINCT ?x) AS ?n) { :ann :knows/:knows ?x }`, "1", nil},
	{`SELECT (COUNT(?a) AS ?n) { :ann :knows+ ?x OPTIONAL { ?x :age ?a } }`, "2", nil},
	{`SELECT (COUNT(*) AS ?n) (SUM(?x) AS ?s) (MIN(?x) AS ?m) { :di :knows ?x }`, "0 0 -", nil},
	{`SELECT ?x (COUNT(*) AS ?n) { :di :knows ?x } GROUP BY ?x`, "", nil},
	{`SELECT ?x (COUNT(?y) AS ?n) { ?x :knows+ ?y } GROUP BY ?x ORDER BY DESC(?n) ?x`, ":ann 3 | :bob 1 | :cy 1", nil},
	{`SELECT ?k { ?x :age ?a } GROUP BY (?a + 1 AS ?k) HAVING (COUNT(*) > 1)`, "31", nil},
	{`SELECT (SUM(DISTINCT ?a) AS ?s) (AVG(?a) AS ?v) (MIN(?a) AS ?l) (MAX(?a) AS ?m) { ?x :age ?a }`, `39 "23.0"^^xsd:decimal 9 30`, nil},
	{`SELECT (GROUP_CONCAT(?v; SEPARATOR="+") AS ?g) (SAMPLE(?v) AS ?s) { VALUES ?v { 1 2 } }`, `"1+2" 1`, nil},
	{`SELECT ?n { BIND(IRI(CONCAT("urn:", "di")) AS ?x) ?x :name ?n }`, `"Di"`, nil},
	{`SELECT ?x { :ann (<>|!<>)+ ?x FILTER(?x = :di) }`, ":di", nil},
	{`SELECT ?x { :ann :knows/[a :Robot] ?x . ?x [:knows]/![:name] ?x }`, ":cy", nil},
	{`SELECT ?x { { SELECT ?x { :ann :knows ?x } ORDER BY DESC(?x) LIMIT 1 } ?x :age ?a }`, ":cy", nil},
	{`SELECT ?x (SUM(IF(EXISTS { ?y :name [] }, 1, 0)) AS ?n) { :ann :knows* ?x . ?x :knows ?y } GROUP BY ?x
	  ORDER BY (NOT EXISTS { ?x a :Robot }) ?x VALUES ?x { :ann :cy }`, ":cy 1 | :ann 1", nil},
	{`SELECT (OBJECT(<<( :a a :b )>>) AS ?o) {}`, ":b", nil},
	{`CONSTRUCT { ?y :aged ?a . ?a :no ?y . ?y :p ?unbound } { :ann :knows* ?x . ?x :age ?a BIND(:all AS ?y) } ORDER BY ?a`, ":all :aged 9 | :all :aged 30", nil},
	{`ASK { :ann :knows :bob . :bob :knows :di }`, "", nil},
	{`DESCRIBE :di ?x { :cy :knows ?x }`, `:di :name "Di"`, nil},
	{`SELECT ?p { ?p ldw:kPaths (:bob :di 5) }`, `"<urn:bob> <urn:knows> <urn:di>"`, nil},
	{`PREFIX ppfj: <java:org.centre.insight.property.path.>
	  SELECT ?x (COUNT(?p) AS ?n) { ?p ppfj:kPaths (:ann ?x 5) . :bob :knows ?x } GROUP BY ?x`, ":di 2", nil},
	{`SELECT (STRLEN(?p) > 0 AS ?one) { ?p ldw:kPaths (:ann :di 1) }`, `"true"^^xsd:boolean`, ledger.StopLimit},
}

func TestExamples(t *testing.T) {
	data := turtle(t, people)
	for _, c := range examples {
		results := []result{runLocal(t, data, c.query)}
		if _, err := prepare(c.query, sparql.Documents); err == nil {
			results = append(results, newWeb(t, data).run(c.query))
		}
		for _, r := range results {
			if got := strings.Join(r.lines(), " | "); got != c.want || !errors.Is(r.err, c.stop) {
				t.Errorf("%s\ngot  %s (%v)\nwant %s (%v)", c.query, got, r.err, c.want, c.stop)
			}
		}
	}
}

func TestWitnessesRunFromSubjectToObject(t *testing.T) {
	for _, modifier := range []string{"", "DISTINCT"} {
		r := newWeb(t, turtle(t, people)).run("SELECT " + modifier + ` * { ?x :age 30 . ?x :knows+/^:knows/a :Robot . ?x :none? ?x FILTER(?x != :cy) }`)
		var got []string
		for _, path := range r.rows[0].Paths() {
			text := ""
			for _, edge := range path {
				step := graph.Spell(r.names, edge)
				text += fmt.Sprintf("(%s %t)", line([]rdf.Term{step.From, step.Predicate, step.To}), step.Inverse)
			}
			got = append(got, text)
		}
		if len(got) != 3 || got[0] != "(:ann :age 30 false)" || got[2] != "" || !strings.HasPrefix(got[1], "(:ann :knows ") ||
			!strings.HasSuffix(got[1], " :knows :cy true)(:cy rdf:type :Robot false)") || !r.rows[0].Shortest() {
			t.Errorf("%s: the witnesses are %q", modifier, got)
		}
	}
}

// star is a hub that knows 200 people. Each has a number, and knows one more person.
func star(t *testing.T) *web {
	var text strings.Builder
	for i := range 200 {
		fmt.Fprintf(&text, ":hub :knows :n%[1]d . :n%[1]d :number %[1]d ; :knows :m%[1]d . :m%[1]d :number -1 .\n", i)
	}
	w := newWeb(t, turtle(t, text.String()))
	w.workers = 50
	return w
}

func TestFetching(t *testing.T) {
	for _, c := range []struct {
		why, query             string
		rows, documents, waits int
	}{
		{"a join fetches in parallel", `SELECT * { ?x :number ?n . :hub :knows ?x }`, 200, 201, 5},
		{"so does an OPTIONAL", `SELECT * { :hub :knows ?x OPTIONAL { ?x :number ?n } }`, 200, 201, 5},
		{"and a UNION", `SELECT * { { :n1 :number ?n } UNION { :n2 :number ?n } }`, 2, 2, 1},
		{"a look-up after a path is free", `SELECT * { :hub :knows+ ?x . ?x :number ?n }`, 400, 401, 9},
		{"a filter comes before the next fetch", `SELECT * { :hub :knows ?x . ?x :number ?n FILTER(?n >= 0 && STRENDS(STR(?x), "99")) }`, 2, 3, 2},
		{"a filter on an IRI anchors", `SELECT * { ?x :number ?n FILTER(?x IN (:n1, :n2)) }`, 2, 2, 1},
		{"a limit fetches nothing ahead", `SELECT * { :hub :knows+ ?x . ?x :number ?n } LIMIT 3`, 3, 4, 2},
		{"nor with an offset", `SELECT DISTINCT * { :hub :knows/:knows ?x . ?x :number ?n } OFFSET 1 LIMIT 1`, 1, 53, 3},
		{"the window widens if rows are dropped", `SELECT * { :hub :knows ?x . ?x :number 100 } LIMIT 1`, 1, 114, 8},
		{"ASK stops at the first solution", `ASK { :hub :knows+ :n7 }`, 1, 1, 1},
		{"EXISTS fetches in parallel, and shares", `SELECT * { :hub :knows ?x . ?x :number ?n FILTER EXISTS { ?x :knows [] } }`, 200, 201, 5},
		{"and stops at its first match", `SELECT * { FILTER EXISTS { :hub :knows+/:number 0 } }`, 1, 51, 2},
		{"a subquery takes the rows' bindings", `SELECT * { :hub :knows ?x { SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?x } }`, 200, 201, 5},
		{"and its limit fetches nothing ahead", `SELECT * { { SELECT * { :hub :knows+ ?x . ?x :number ?n } LIMIT 3 } }`, 3, 4, 2},
		{"both ends bound go with the arrows", `ASK { :m7 ^:knows :n7 . :n7 :number 7 }`, 1, 1, 1},
	} {
		w := star(t)
		if r := w.run(c.query); len(r.rows) != c.rows || len(w.read) != c.documents || w.waits != c.waits {
			t.Errorf("%s: %d rows (%v) from %d documents in %d waits, want %d from %d in %d",
				c.why, len(r.rows), r.err, len(w.read), w.waits, c.rows, c.documents, c.waits)
		}
	}
}

func TestBounds(t *testing.T) {
	view := local.FromTriples("data", turtle(t, people)).View()
	for _, c := range []struct {
		query   string
		options astar.Options
		rows    int
		stop    error
	}{
		{`SELECT * { :ann :knows+ ?x } LIMIT 3`, astar.Options{Limit: 2}, 2, ledger.StopLimit},
		{`SELECT * { :ann :knows ?x } LIMIT 2`, astar.Options{}, 2, nil},
		{`SELECT * { :ann :knows+ ?x }`, astar.Options{MaxLength: 1}, 2, ledger.StopMaxLength},
		{`SELECT * { :ann :knows+/:name ?n }`, astar.Options{MaxLength: 2}, 1, ledger.StopMaxLength},
		{`ASK { :ann :knows ?x }`, astar.Options{}, 1, nil},
		{`ASK { :ann :knows/:knows ?x } OFFSET 1`, astar.Options{}, 1, nil},
	} {
		r := collect(t.Context(), planFor(t, c.query, plan.Config{Access: sparql.Local, Limit: c.options.Limit}), view, sparql.Options{Search: c.options})
		if len(r.rows) != c.rows || !errors.Is(r.err, c.stop) {
			t.Errorf("%s with %+v: %d rows (%v), want %d (%v)", c.query, c.options, len(r.rows), r.err, c.rows, c.stop)
		}
	}
}

// The product has more rows than could ever be tried, and only the first passes the filter.
func TestCancellingALocalRun(t *testing.T) {
	text := "SELECT * { { BIND(1 AS ?first) } UNION {"
	for i := range 30 {
		text += fmt.Sprintf(" ?s%[1]d ?p%[1]d ?o%[1]d .", i)
	}
	plan := mustPrepare(t, text+" FILTER(?o29 = 0) } }", sparql.Local)
	ctx, cancel := context.WithCancelCause(t.Context())
	_, err := plan.Run(ctx, local.FromTriples("data", turtle(t, people)).View(), sparql.Options{}, func(sparql.Row) bool {
		cancel(ledger.StopInterrupt)
		return true
	})
	if !errors.Is(err, ledger.StopInterrupt) {
		t.Errorf("the run ended with %v", err)
	}
}

// reads counts how often arcs are read.
type reads struct {
	graph.Whole
	count int
}

func (r *reads) SomeArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, cursor uint64, most int) ([]graph.Arc, uint64) {
	if cursor == 0 {
		r.count++
	}
	return r.Whole.SomeArcs(buf, node, f, cursor, most)
}

func (r *reads) Joining(buf []graph.Arc, node, to graph.ID, f *graph.Filter) []graph.Arc {
	r.count++
	return r.Whole.Joining(buf, node, to, f)
}

// Every search from the ring goes all the way round it, and finds nothing.
func TestLittleIsReadOnceARunHasToEnd(t *testing.T) {
	const size = 20_000
	var text strings.Builder
	for i := range size {
		fmt.Fprintf(&text, ":n%d :p :n%d .\n", i, (i+1)%size)
	}
	g := local.FromTriples("data", turtle(t, text.String()))
	for modifier, want := range map[string]error{"LIMIT 1": ledger.StopLimit, "": ledger.StopTimeout} {
		plan := mustPrepare(t, "SELECT DISTINCT * { { BIND(1 AS ?first) } UNION { ?x :p+/!:p ?y } } "+modifier, sparql.Local)
		view := &reads{Whole: g.View()}
		ctx, cancel := context.WithCancelCause(t.Context())
		_, err := plan.Run(ctx, view, sparql.Options{}, func(sparql.Row) bool {
			if modifier == "" {
				cancel(want)
			}
			return true
		})
		cancel(nil)
		if !errors.Is(err, want) || view.count > size/2 {
			t.Errorf("want %v, got %v after %d reads", want, err, view.count)
		}
	}
}

// cancelling interrupts a run when arcs have been read so many times.
type cancelling struct {
	graph.Whole
	left   int
	cancel func()
}

func (c *cancelling) SomeArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, cursor uint64, most int) ([]graph.Arc, uint64) {
	if c.left--; c.left == 0 {
		c.cancel()
	}
	return c.Whole.SomeArcs(buf, node, f, cursor, most)
}

func TestAnInterruptGivesOnlyTheFirstSortedRows(t *testing.T) {
	plan := mustPrepare(t, "SELECT * { VALUES ?x {"+strings.Repeat(" :ann", 20_000)+"} OPTIONAL { ?x :age ?a } } ORDER BY ?a", sparql.Local)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	view := &cancelling{local.FromTriples("data", turtle(t, people)).View(), 10_000, cancel}
	if r := collect(ctx, plan, view, sparql.Options{}); !errors.Is(r.err, context.Canceled) || len(r.rows) == 0 || len(r.rows) > 5000 {
		t.Errorf("%d rows (%v)", len(r.rows), r.err)
	}
}

// :d is found at length 3 while :slow, which could give an answer at 2, is still to be read.
func TestHeldAnswersAreCounted(t *testing.T) {
	w := newWeb(t, turtle(t, ":a :p :b, :slow . :b :p :c . :c :q :d ."))
	var book ledger.Ledger
	view := &lastInLine{web: w, node: w.ID(rdf.IRI("urn:slow")), book: &book}
	plan := mustPrepare(t, "SELECT DISTINCT ?x { :a :p+/:q ?x }", sparql.Documents)
	w.labels = plan.Labels
	if r := collect(t.Context(), plan, view, sparql.Options{Ledger: &book}); len(r.rows) != 1 || !slices.Equal(view.held, []int64{0, 0, 0, 1}) {
		t.Errorf("%d rows (%v); held at each wait: %v", len(r.rows), r.err, view.held)
	}
}

// lastInLine reads one node after all others, and notes what is held at each wait.
type lastInLine struct {
	*web
	node graph.ID
	book *ledger.Ledger
	held []int64
}

func (v *lastInLine) Need(node graph.ID, f *graph.Filter, p graph.Priority, l graph.Listener, token uint32) bool {
	if node == v.node {
		p = ^graph.Priority(0)
	}
	return v.web.Need(node, f, p, l, token)
}

func (v *lastInLine) Wait(ctx context.Context) error {
	v.held = append(v.held, v.book.Held.Load())
	return v.web.Wait(ctx)
}

func TestWhatNeedsNothingOfARowRunsOnce(t *testing.T) {
	var text strings.Builder
	for i := range 100 {
		fmt.Fprintf(&text, ":hub :knows :n%[1]d ; :likes :n%[1]d . :n%[1]d :number %[1]d .\n", i)
	}
	g := local.FromTriples("data", turtle(t, text.String()))
	for query, want := range map[string]int{
		`SELECT * { :hub :knows ?x . :hub :likes ?y . ?y :number 7 }`: 102,
		`SELECT * { :hub :knows ?x . ?x ^:knows/:likes+ :n7 }`:        202,
		`SELECT * { :hub :knows ?x . :hub :likes+ ?x }`:               102,
	} {
		view := &reads{Whole: g.View()}
		if r := collect(t.Context(), mustPrepare(t, query, sparql.Documents), view, sparql.Options{}); len(r.rows) != 100 || view.count > want {
			t.Errorf("%s: %d rows from %d reads, want 100 from at most %d", query, len(r.rows), view.count, want)
		}
	}
}

func TestDeadEnds(t *testing.T) {
	for query, want := range map[string][]string{
		`SELECT * { :ann :knows ?x . ?x :title ?n }`:                     {"?x :title ?n", ":bob :cy"},
		`SELECT DISTINCT * { :bob :knows/:title ?n }`:                    {":bob :knows/:title ?n", ":di"},
		`SELECT * { :ann :age ?a OPTIONAL { :ann :no ?b } FILTER(?a<5)}`: {"FILTER (?a<5)", ""},
		`SELECT * { :ann :knows :di }`:                                   {":ann :knows :di", ""},
	} {
		w := newWeb(t, turtle(t, people))
		r := w.run(query)
		if r.end == nil {
			t.Fatalf("%s: no dead end", query)
		}
		var nodes []rdf.Term
		for _, id := range r.end.Step.Nodes {
			nodes = append(nodes, w.Term(id))
		}
		if got := []string{r.end.Pattern, line(nodes)}; !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
}

func TestWitnessesOfSubqueriesAndExists(t *testing.T) {
	r := newWeb(t, turtle(t, people)).run(`SELECT * { { SELECT ?x { :ann :knows ?x } } FILTER EXISTS { ?x :knows/:name "Di" } FILTER NOT EXISTS { ?x :name [] } }`)
	if len(r.rows) != 1 {
		t.Fatalf("got %q (%v)", r.lines(), r.err)
	}
	if paths := r.rows[0].Paths(); len(paths) != 2 || len(paths[0]) != 1 || len(paths[1]) != 2 || paths[0][0].To != paths[1][0].From {
		t.Errorf("the witnesses are %v", paths)
	}
}

func TestDescribeFollowsBlankNodes(t *testing.T) {
	if r := runLocal(t, turtle(t, people), "DESCRIBE :ann"); len(r.rows) != 11 || !strings.HasSuffix(r.lines()[10], "rdf:rest rdf:nil") {
		t.Errorf("got %q (%v)", r.lines(), r.err)
	}
}

// The document of :late says more of :n, which has been read by then.
func TestALateEdgeAddsRowsOrIsAGap(t *testing.T) {
	for query, want := range map[string]string{
		`SELECT ?y { :a :p ?x . ?x :q ?y }`:                                      ":y, 0 gaps",
		`SELECT ?x { :a :p ?x FILTER NOT EXISTS { ?x :q [] } FILTER(?x != :y) }`: ":late :n, 1 gaps",
	} {
		w, book := newWeb(t, turtle(t, ":a :p :n, :late .")), &ledger.Ledger{}
		w.documents[rdf.IRI("urn:late")] = turtle(t, ":n :q :y .")
		p := mustPrepare(t, query, sparql.Documents)
		w.labels, w.trustAll = p.Labels, true
		r := collect(t.Context(), p, &lastInLine{web: w, node: w.ID(rdf.IRI("urn:late")), book: book}, sparql.Options{Ledger: book})
		if got := fmt.Sprintf("%s, %d gaps", strings.Join(sorted(r), " "), book.GapCount()); got != want || r.err != nil {
			t.Errorf("%s: got %s (%v), want %s", query, got, r.err, want)
		}
	}
}

func TestAYesThatRestsOnAPartialCountIsPartial(t *testing.T) {
	for _, query := range []string{
		`ASK { :hub :knows/:number ?n } HAVING (COUNT(*) < 100)`,
		`ASK { { SELECT (COUNT(*) AS ?c) { :hub :knows/:number ?n } } FILTER(?c < 100) }`,
	} {
		w := star(t)
		w.budget = 1
		if r := w.run(query); !errors.Is(r.err, ledger.StopMaxRequests) {
			t.Errorf("%s gave %d rows, and ended with %v", query, len(r.rows), r.err)
		}
	}
}

func TestAProductEndsOnceOneSideIsEmpty(t *testing.T) {
	var text strings.Builder
	for i := range 500 {
		fmt.Fprintf(&text, ":n%[1]d :p :m%[1]d .\n", i)
	}
	view := &reads{Whole: local.FromTriples("data", turtle(t, text.String())).View()}
	p := planFor(t, "SELECT * { ?a :p ?b . ?c :p ?d FILTER(?c = ?d) }", plan.Config{Access: sparql.Local, Counts: plan.LocalCounts(view.Whole)})
	if r := collect(t.Context(), p, view, sparql.Options{}); len(r.rows) != 0 || r.err != nil || view.count > 1510 {
		t.Errorf("%d rows (%v) from %d reads, where the empty side takes 500 and runs three times", len(r.rows), r.err, view.count)
	}
}
