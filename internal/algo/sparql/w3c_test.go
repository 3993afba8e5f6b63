package sparql_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/eval"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// w3cSkips are the tests that fail on purpose. One that starts to pass is an error too.
var w3cSkips = map[string]string{
	"sparql10/open-world/date-1": dates, "sparql10/open-world/date-3": dates,
	"sparql10/open-world/open-cmp-01": dates, "sparql10/open-world/open-cmp-02": dates,
	"sparql10/syntax-sparql3/syn-bad-26": "?x<?a&&?b>?y is read as its writer means it, as released, and not as holding an IRI",

	"sparql10/syntax-sparql3/blabel-cross-graph-bad":    blankLabels,
	"sparql10/syntax-sparql3/blabel-cross-optional-bad": blankLabels,
	"sparql10/syntax-sparql3/blabel-cross-union-bad":    blankLabels,
	"sparql10/syntax-sparql4/syn-bad-34":                blankLabels,
	"sparql10/syntax-sparql4/syn-bad-35":                blankLabels,
	"sparql10/syntax-sparql4/syn-bad-36":                blankLabels,
	"sparql10/syntax-sparql4/syn-bad-37":                blankLabels,
	"sparql10/syntax-sparql4/syn-bad-38":                blankLabels,
	"sparql10/syntax-sparql4/syn-bad-OPT-breaks-BGP":    blankLabels,
	"sparql10/syntax-sparql4/syn-bad-UNION-breaks-BGP":  blankLabels,
	"sparql10/syntax-sparql4/syn-bad-GRAPH-breaks-BGP":  blankLabels,
}

const dates = "as released, an xsd:date compares as the instant at which it starts, in UTC if it has no zone"

const blankLabels = "as released, a blank node label may stand in two groups, and is one node"

var defaultGraph = rdf.IRI("urn:default")

const (
	suiteBase = "http://suite.example/"
	mf        = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"
	qt        = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
	rs        = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"
)

// suite is the files of the W3C tests, by IRI. It is also what FROM reads.
type suite struct {
	eval.Outside
	t      *testing.T
	folder string
	opened int
}

func (s *suite) text(file rdf.Term) string {
	return readFile(s.t, filepath.Join(s.folder, strings.TrimPrefix(file.Value(), suiteBase)))
}

// triples gives the blank nodes of each reading labels of their own.
func (s *suite) triples(file rdf.Term) (all description) {
	s.opened++
	own := func(t rdf.Term) rdf.Term {
		if t.Kind() == rdf.KindBlank {
			return rdf.Blank(fmt.Sprint(s.opened, "_", t.Value()))
		}
		return t
	}
	o := syntax.Options{Base: file.Value(), ContentType: "text/turtle"}
	if path.Ext(file.Value()) == ".rdf" {
		o.ContentType = "application/rdf+xml"
	}
	if _, err := syntax.Parse(strings.NewReader(s.text(file)), o, func(t rdf.Triple) {
		all = append(all, rdf.Triple{Subject: own(t.Subject), Predicate: t.Predicate, Object: own(t.Object)})
	}); err != nil {
		s.t.Fatalf("%s: %v", file, err)
	}
	return all
}

func (s *suite) Read(_ context.Context, name rdf.Term, each func(rdf.Triple, string)) (bool, error) {
	if name == defaultGraph {
		return true, nil // the data lacks it because it is empty
	}
	for _, t := range s.triples(name) {
		each(t, name.Value())
	}
	return true, nil
}

type description []rdf.Triple

// all takes the zero Term for any subject.
func (d description) all(subject rdf.Term, predicate string) (objects []rdf.Term) {
	for _, t := range d {
		if (t.Subject == subject || subject.IsZero()) && t.Predicate.Value() == predicate {
			objects = append(objects, t.Object)
		}
	}
	return objects
}

func (d description) one(subject rdf.Term, predicate string) rdf.Term {
	return append(d.all(subject, predicate), rdf.Term{})[0]
}

func (d description) list(predicate string) (members []rdf.Term) {
	for _, cell := range d.all(rdf.Term{}, predicate) {
		for ; cell.Value() != prefixes["rdf"]+"nil"; cell = d.one(cell, prefixes["rdf"]+"rest") {
			members = append(members, d.one(cell, prefixes["rdf"]+"first"))
		}
	}
	return members
}

func TestW3C(t *testing.T) {
	s := &suite{t: t, folder: sharedtest.Data(t, "w3c", "sparql")}
	manifests, _ := filepath.Glob(filepath.Join(s.folder, "*", "*", "manifest.ttl"))
	passed, skipped := 0, 0
	for _, file := range manifests {
		folder := filepath.ToSlash(strings.TrimPrefix(filepath.Dir(file), s.folder))[1:]
		manifest := s.triples(rdf.IRI(suiteBase + folder + "/manifest.ttl"))
		for _, test := range manifest.list(mf + "entries") {
			name := folder + "/" + test.Value()[strings.LastIndexAny(test.Value(), "#/")+1:]
			switch err, why := s.run(manifest, test), w3cSkips[name]; {
			case err == nil && why == "":
				passed++
			case err != nil && why != "":
				skipped++
			case err == nil:
				t.Errorf("%s passes, and is listed as failing", name)
			default:
				t.Errorf("%s: %v", name, err)
			}
		}
	}
	if t.Logf("%d passed, %d skipped", passed, skipped); passed+skipped < 800 || skipped != len(w3cSkips) {
		t.Errorf("only %d tests were found, and %d of the %d to skip", passed+skipped, skipped, len(w3cSkips))
	}
}

func (s *suite) run(manifest description, test rdf.Term) error {
	kind, action := manifest.one(test, prefixes["rdf"]+"type").Value(), manifest.one(test, mf+"action")
	if strings.Contains(kind, "Syntax") {
		_, err := algebra.Parse(s.text(action), action.Value(), nil)
		if !strings.Contains(kind, "Negative") {
			return cmp.Or(err, s.runOnNothing(action))
		} else if err == nil {
			return fmt.Errorf("accepted:\n%s", s.text(action))
		}
		return nil
	}
	file := manifest.one(action, qt+"query")
	q, err := sparql.ParseAt(s.text(file), file.Value(), nil)
	if err != nil {
		return err
	}
	var quads []local.Quad
	for _, data := range manifest.all(action, qt+"data") {
		for _, t := range s.triples(data) {
			quads = append(quads, local.Quad{Triple: t, Graph: defaultGraph})
		}
	}
	// Here the default graph is the union of all, so the test's dataset is spelled out.
	if named := manifest.all(action, qt+"graphData"); !q.HasDataset() && (len(named) > 0 || strings.Contains(strings.ToUpper(q.Text), "GRAPH")) {
		q.From, q.FromNamed = []rdf.Term{defaultGraph}, named
		for _, name := range named {
			for _, t := range s.triples(name) {
				quads = append(quads, local.Quad{Triple: t, Graph: name})
			}
		}
	}
	p, err := q.Plan(sparql.Local)
	if err != nil {
		return err
	}
	r := collect(s.t.Context(), p, local.FromQuads("data", quads).View(), sparql.Options{Outside: s})
	if r.err != nil && !errors.Is(r.err, ledger.StopLimit) {
		return r.err
	}
	var got []solution
	for _, row := range r.rows {
		got = append(got, solutionOf(q.Variables(), row.Terms))
	}
	want, ordered := s.expected(q, manifest.one(test, mf+"result"))
	if manifest.one(test, mf+"resultCardinality").Value() == mf+"LaxCardinality" {
		got, want = distinctSolutions(got), distinctSolutions(want)
	}
	if len(got) != len(want) || !isomorphic(got, want, ordered && isOrdered.MatchString(q.Text), map[rdf.Term]rdf.Term{}) {
		return fmt.Errorf("\ngot  %v\nwant %v", got, want)
	}
	return nil
}

// runOnNothing wants a query that can be evaluated to be so, on an empty graph.
func (s *suite) runOnNothing(file rdf.Term) error {
	q, err := sparql.ParseAt(s.text(file), file.Value(), nil)
	if err != nil || q.HasDataset() {
		return nil //nolint:nilerr // it calls a function that no standard defines, or names files that are not there
	}
	p, err := q.Plan(sparql.Local)
	if err == nil {
		err = collect(s.t.Context(), p, local.FromTriples("", nil).View(), sparql.Options{}).err
	}
	return err
}

var isOrdered = regexp.MustCompile(`(?i)ORDER\s+BY[^}]*$`)

func solutionOf(names []string, terms []rdf.Term) solution {
	s := solution{}
	for i, t := range terms {
		if !t.IsZero() {
			s[names[i]] = t
		}
	}
	return s
}

func distinctSolutions(all []solution) (distinct []solution) {
	for _, s := range all {
		if !slices.ContainsFunc(distinct, func(t solution) bool { return maps.Equal(s, t) }) {
			distinct = append(distinct, s)
		}
	}
	return distinct
}

var truth = regexp.MustCompile(`boolean"?\s*[>:]?\s*"?true`)

func (s *suite) expected(q *sparql.Query, file rdf.Term) (want []solution, ordered bool) {
	switch extension := path.Ext(file.Value()); {
	case q.IsAsk() && truth.MatchString(s.text(file)):
		return []solution{{}}, false
	case q.IsAsk():
		return nil, false
	case extension == ".srx" || extension == ".srj":
		if err := bindings.Read(strings.NewReader(s.text(file)), "", func(row bindings.Row) { want = append(want, solution(maps.Clone(row))) }); err != nil {
			s.t.Fatalf("%s: %v", file, err)
		}
		return want, true
	}
	d := s.triples(file)
	if q.Form >= algebra.FormConstruct {
		for _, t := range d {
			want = append(want, solutionOf(q.Variables(), []rdf.Term{t.Subject, t.Predicate, t.Object}))
		}
		return distinctSolutions(want), false
	}
	rows := d.all(rdf.Term{}, rs+"solution")
	index := func(row rdf.Term) int {
		n, _ := strconv.Atoi(d.one(row, rs+"index").Value()) // 0 where the rows have no order
		return n
	}
	slices.SortFunc(rows, func(a, b rdf.Term) int { return index(a) - index(b) })
	for _, row := range rows {
		one := solution{}
		for _, binding := range d.all(row, rs+"binding") {
			one[d.one(binding, rs+"variable").Value()] = d.one(binding, rs+"value")
		}
		want, ordered = append(want, one), index(row) > 0
	}
	return want, ordered
}

// isomorphic reports whether two lists of one length are equal but for the labels of blank nodes.
func isomorphic(got, want []solution, ordered bool, renamed map[rdf.Term]rdf.Term) bool {
	if len(got) == 0 {
		return true
	}
	for i, candidate := range want {
		trial, same := maps.Clone(renamed), len(candidate) == len(got[0])
		for name, a := range got[0] {
			switch b := candidate[name]; {
			case a.Kind() != rdf.KindBlank || b.Kind() != rdf.KindBlank:
				same = same && sameValue(a, b)
			case trial[a].IsZero() && !slices.Contains(slices.Collect(maps.Values(trial)), b):
				trial[a] = b
			default:
				same = same && trial[a] == b
			}
		}
		if same && isomorphic(got[1:], slices.Delete(slices.Clone(want), i, i+1), ordered, trial) {
			return true
		}
		if ordered || same && len(trial) == len(renamed) {
			break
		}
	}
	return false
}

// sameValue takes two spellings of one number of one type as equal: the standard fixes none for a result.
func sameValue(a, b rdf.Term) bool {
	kind := strings.TrimPrefix(a.Datatype(), prefixes["xsd"])
	if a == b || a.Datatype() != b.Datatype() || !slices.Contains([]string{"integer", "decimal", "float", "double"}, kind) {
		return a == b
	}
	x, okX := new(big.Rat).SetString(a.Value())
	y, okY := new(big.Rat).SetString(b.Value())
	return okX && okY && x.Cmp(y) == 0
}
