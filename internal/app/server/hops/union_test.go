package hops_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/server/hops"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func node(name string) rdf.Term { return rdf.IRI("http://a.example/" + name) }

func route(text string) *automaton.Automaton {
	return automaton.MustCompile(strings.ReplaceAll(text, "<:", "<http://a.example/"))
}

// trial is a random question about a random federation.
type trial struct {
	question
	*federation
	data []rdf.Triple
}

func newTrial(t *testing.T, seed int) (tr trial) {
	random := rand.New(rand.NewPCG(uint64(seed), 10))
	pick := func() rdf.Term {
		n := random.IntN(12)
		return rdf.IRI(fmt.Sprintf("%s%d", []string{"http://a.example/", "https://b.example#", "urn:c:"}[n%3], n))
	}
	literal := rdf.LangLiteral("\"é\"\n", "fr")
	for range 22 {
		tr.data = append(tr.data, rdf.Triple{Subject: pick(), Predicate: node([]string{"p", "q", "r"}[random.IntN(3)]), Object: pick()})
	}
	for range 2 {
		tr.data = append(tr.data, rdf.Triple{Subject: pick(), Predicate: node("p"), Object: literal})
	}
	keys := []func(rdf.Triple) string{
		subject,
		func(t rdf.Triple) string { return t.Subject.Key()[:5] },
		func(rdf.Triple) string { return fmt.Sprint(random.Int()) },
	}
	parts := splitBy(tr.data, 1+seed%8, keys[random.IntN(len(keys))])
	parts[0] = append(parts[0], tr.data[:random.IntN(3)]...) // held twice
	if blank := rdf.Blank("b"); random.IntN(3) == 0 {
		through := []rdf.Triple{{Subject: pick(), Predicate: node("p"), Object: blank}, {Subject: blank, Predicate: node("q"), Object: pick()}}
		parts[0], tr.data = append(parts[0], through...), append(tr.data, through...)
	}
	tr.federation = federate(t, parts)
	plainOdds := random.IntN(3) // in four
	for _, m := range tr.members {
		limits := hops.Limits{Edges: []int{0, 0, 2, 7}[random.IntN(4)], Hops: random.IntN(3)}
		if m.hold(t, m.triples, limits).SetHashes([]int{0, 3, 100}[random.IntN(3)]); random.IntN(4) < plainOdds {
			m.search = nil
		}
	}

	tr.bounds.MaxLength = 4 + random.IntN(3)
	tr.pairs = [][2]rdf.Term{{pick(), pick()}, {pick(), literal}, {pick(), pick()}}[:1+random.IntN(3)]
	tr.options = traverse.PathOptions{
		K: traverse.NoLimit, AnyDirection: random.IntN(4) == 0,
		Mode: []traverse.PathMode{traverse.Trail, traverse.Acyclic, traverse.Simple, traverse.Walk}[random.IntN(4)],
	}
	switch random.IntN(6) {
	case 0:
		tr.options.Via = route("(<:p>|<:q>)*/^<:q>/(!<:r>)*")
	case 1:
		tr.options.Avoid = []rdf.Term{pick(), node("r")}
	case 2:
		tr.options.FirstOrLast = node("p")
	}
	return tr
}

func TestAnyMixGivesThePathsOfTheUnion(t *testing.T) {
	paths, searches := 0, 0
	for seed := range 96 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			tr := newTrial(t, seed)
			got, report := tr.ask(t, traverse.Options{Endpoints: tr.urls()})
			if want := tr.onUnion(t, tr.data); !slices.Equal(spelled(got), want) || report.GapCount+len(report.Notes) > 0 {
				t.Fatalf("got %q\nwant %q\nreport %+v", spelled(got), want, report)
			}
			for _, p := range got {
				for _, step := range p.Steps() {
					holder := tr.members[slices.Index(tr.urls(), step.Source)]
					if step.From.Kind() != rdf.KindBlank && step.To.Kind() != rdf.KindBlank && !slices.Contains(holder.triples, step.Triple()) {
						t.Fatalf("%s does not hold %v", step.Source, step.Triple())
					}
				}
			}
			sent := tr.take()
			if sent.refused > 0 {
				t.Errorf("the servers refused %d requests", sent.refused)
			}
			paths, searches = paths+len(got), searches+sent.searches
		})
	}
	if paths < 1000 || searches < 250 {
		t.Errorf("only %d paths were compared, after %d searches", paths, searches)
	}
}

func TestRepeatsAndReplaysNeedNoRequest(t *testing.T) {
	for seed := range 24 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			tr, cache, recording := newTrial(t, seed), t.TempDir(), filepath.Join(t.TempDir(), "run.warc.gz")
			shape := spelled
			if seed%2 == 1 {
				tr.options.K = 3 // which may stop within a level, and leaves a choice among paths of one length
				shape = func(paths []traverse.Path) []string { return []string{fmt.Sprint(lengths(paths))} }
			}
			first, _ := tr.ask(t, traverse.Options{Endpoints: tr.urls(), CacheDir: cache, Record: recording})
			for name, o := range map[string]traverse.Options{
				"repeat": {CacheDir: cache}, "offline": {CacheDir: cache, Offline: true}, "replay": {Replay: recording},
			} {
				o.Endpoints = tr.urls()
				if again, report := tr.ask(t, o); !slices.Equal(shape(again), shape(first)) || report.Requests+report.GapCount > 0 {
					t.Errorf("%s: got %q\nwant %q\nreport %+v", name, shape(again), shape(first), report)
				}
			}
		})
	}
}

// chain is a path of 12 steps, whose thirds lie on three servers.
func chain(t *testing.T) (*federation, question) {
	parts := make([][]rdf.Triple, 3)
	for i := range 12 {
		parts[i/4] = append(parts[i/4], testweb.Turtle(t, fmt.Sprintf(":n%d :p :n%d .", i, i+1))...)
	}
	return federate(t, parts), question{pairs: [][2]rdf.Term{{node("n0"), node("n12")}}}
}

func TestAServerCrossesItsOwnDataInOneRequest(t *testing.T) {
	f, q := chain(t)
	o := traverse.Options{Endpoints: f.urls()}
	paths, report := q.ask(t, o)
	// Each is asked in SPARQL, which announces it, and then for its summary and what
	// it has at either end. After that only those at the seams are asked.
	if sent := f.take(); !slices.Equal(lengths(paths), []int{12}) || !report.Complete || sent.requests-sent.searches != 3 || sent.searches > 6 {
		t.Errorf("got the lengths %v from %+v, with the report %+v", lengths(paths), sent, report)
	}
	f.change(func() {
		for _, m := range f.members {
			m.search = nil
		}
	})
	if _, plain := q.ask(t, o); 4*report.Requests > plain.Requests || f.take().searches > 0 {
		t.Errorf("%d requests, against %d in plain SPARQL", report.Requests, plain.Requests)
	}
}

func TestTheOfferAndTheSummaryAreRemembered(t *testing.T) {
	f, q := chain(t)
	o := traverse.Options{Endpoints: f.urls(), CacheDir: t.TempDir()}
	q.ask(t, o)
	if sent := f.take(); sent.summaries != 3 {
		t.Errorf("the first run: %+v", sent)
	}
	q.options.Via = route("<:p>+")
	if paths, _ := q.ask(t, o); len(paths) != 1 {
		t.Errorf("got %d paths", len(paths))
	}
	if sent := f.take(); sent.requests != sent.searches || sent.searches == 0 || sent.summaries > 0 {
		t.Errorf("the second run: %+v", sent)
	}
}

func TestARememberedSummaryHidesNothingNew(t *testing.T) {
	f, q := chain(t)
	o := traverse.Options{Endpoints: f.urls(), CacheDir: t.TempDir()}
	q.ask(t, o)
	f.change(func() { f.members[1].hold(t, testweb.Turtle(t, ":x :p :y . :y :p :z ."), hops.Limits{Hops: 1}) })
	q.pairs = [][2]rdf.Term{{node("x"), node("z")}}
	if paths, report := q.ask(t, o); len(paths) != 1 || !report.Complete {
		t.Errorf("got %d paths, with the report %+v", len(paths), report)
	}
}

func TestAWithdrawnOfferIsForgotten(t *testing.T) {
	f, q := chain(t)
	o := traverse.Options{Endpoints: f.urls(), CacheDir: t.TempDir()}
	q.ask(t, o)
	f.change(func() { f.members[1].search = nil })
	for i, via := range []string{"<:p>+", "(!<:q>)+"} {
		f.take()
		q.options.Via = route(via)
		if paths, report := q.ask(t, o); len(paths) != 1 || !report.Complete {
			t.Errorf("got %d paths, with the report %+v", len(paths), report)
		}
		if sent := f.take(); sent.refused != 1-i {
			t.Errorf("run %d: %+v", i, sent)
		}
	}
}

func TestAFrontierTooLongForOneRequest(t *testing.T) {
	var data []rdf.Triple
	for i := range 300 {
		long := strings.Repeat("&", 1000) + fmt.Sprint(i) // six times as long in JSON
		a, b := node("a"+long), node("b"+long)
		data = append(data, rdf.Triple{Subject: node("s"), Predicate: node("p"), Object: a},
			rdf.Triple{Subject: a, Predicate: node("p"), Object: b}, rdf.Triple{Subject: b, Predicate: node("p"), Object: node("t")})
	}
	f := federate(t, [][]rdf.Triple{data})
	f.members[0].hold(t, data, hops.Limits{Hops: 1})
	paths, report := question{pairs: [][2]rdf.Term{{node("s"), node("t")}}, options: traverse.PathOptions{K: traverse.NoLimit}}.
		ask(t, traverse.Options{Endpoints: f.urls()})
	if sent := f.take(); len(paths) != 300 || !report.Complete || sent.refused > 0 || sent.searches < 3 || sent.requests != sent.searches+1 {
		t.Errorf("got %d paths from %+v, with the report %+v", len(paths), sent, report)
	}
}

func TestNothingIsReadAheadOnABudgetOfTriples(t *testing.T) {
	f, q := chain(t)
	q.pairs[0][1], q.options.K, q.bounds.MaxTriples = node("n3"), 1, 4
	if paths, report := q.ask(t, traverse.Options{Endpoints: f.urls()}); len(paths) != 1 || report.Triples != 3 {
		t.Errorf("got %d paths, with the report %+v", len(paths), report)
	}
}
