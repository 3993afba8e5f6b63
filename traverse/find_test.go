package traverse_test

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

const namedNodes = namePrefixes + `
	:kurt rdfs:label "Kurt Gödel"@en ; schema:description "logician"@en, "Logiker"@de .
	:prize rdfs:label "Gödel Prize"@en ; :p :a, :b . :number rdfs:label "Gödel number"@en .
	:crater rdfs:label "crater 7"@en ; skos:altLabel "GÖDEL"@de .
	:planet rdfs:label "Mercury"@en ; :p :a, :b, :c . :metal rdfs:label "mercury" .
	:street rdfs:label "O'Brien-Straße"@de . :other :p "Mercury"@en ; rdfs:comment "Gödel" .`

func matched(t *testing.T, engine *traverse.Engine, text string, o traverse.FindOptions) string {
	t.Helper()
	var words []string
	for _, m := range allResults(t, engine.Find(t.Context(), text, o)) {
		words = append(words, shortNames().Shorten(m.Node)+map[bool]string{true: "!"}[m.Exact])
	}
	return strings.Join(words, " ")
}

func checkFinding(t *testing.T, engine *traverse.Engine) {
	t.Helper()
	for text, want := range map[string]string{
		"godel": ":crater! :prize :number :kurt", "mercury": ":planet! :metal!", "GODEL, kur": ":kurt", "obrien strasse": ":street!", "odel": "", `a" } #\`: "",
	} {
		if got := matched(t, engine, text, traverse.FindOptions{}); got != want {
			t.Errorf("%q finds %q, want %q", text, got, want)
		}
	}
	m, _, err := engine.Resolve(t.Context(), "kurt godel", traverse.FindOptions{Languages: []string{"de"}})
	if err != nil || m.Node != nodeOf(":kurt") || m.Label != "Kurt Gödel" || m.Description != "Logiker" || m.Source == "" {
		t.Errorf("%+v, %v", m, err)
	}
	for name, candidates := range map[string]int{"Mercury": 2, "Kurt": 1, "Venus": 0} {
		_, _, err := engine.Resolve(t.Context(), name, traverse.FindOptions{})
		if unsure, ok := errors.AsType[*traverse.NameError](err); !ok || len(unsure.Matches) != candidates {
			t.Errorf("%s: %#v", name, err)
		}
	}
	run := engine.With(traverse.Search{Limit: 2}).Find(t.Context(), "godel", traverse.FindOptions{})
	if got := allResults(t, run); len(got) != 2 || got[0].Label != "crater 7" || got[0].Name != "GÖDEL" || run.Report().StoppedBy != source.StopLimit {
		t.Errorf("%+v %+v", got, run.Report())
	}
}

func TestFind(t *testing.T) {
	t.Parallel()
	triples := testweb.Turtle(t, namedNodes)
	t.Run("local", func(t *testing.T) { checkFinding(t, engineWith(t, traverse.Options{}, triples...)) })
	t.Run("endpoint", func(t *testing.T) {
		checkFinding(t, engineWith(t, traverse.Options{Endpoints: []string{testendpoint.Start(t, triples, testendpoint.Options{}).URL}}))
	})
	t.Run("Virtuoso", func(t *testing.T) {
		checkFinding(t, engineWith(t, traverse.Options{Endpoints: []string{testendpoint.Virtuoso(t, triples, 0).URL}}))
	})
}

func TestAnEndpointThatCannotScanStillFindsANameAsSpelt(t *testing.T) {
	t.Parallel()
	endpoint := testendpoint.Start(t, testweb.Turtle(t, namedNodes), testendpoint.Options{Fault: func(r testendpoint.Request) testendpoint.Fault {
		return map[bool]testendpoint.Fault{true: testendpoint.Broken}[strings.Contains(r.Query, "REGEX(?name")]
	}})
	engine := engineWith(t, traverse.Options{Endpoints: []string{endpoint.URL}, Retries: traverse.NoRetries})
	run := engine.Find(t.Context(), "kurt gödel", traverse.FindOptions{})
	if got := allResults(t, run); len(got) != 1 || run.Report().GapCount != 1 {
		t.Errorf("%v %+v", got, run.Report())
	}
	_, _, err := engine.Resolve(t.Context(), "kurt godel", traverse.FindOptions{})
	if _, ok := errors.AsType[*source.Error](err); !ok {
		t.Errorf("a failed search passed for one that found nothing: %v", err)
	}
}

// The replies have the shapes that each service's documentation or source gives, and made-up content.
func TestFindInAService(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ in, hint, url, parameter, reply, want string }{
		{"wikidata", "http://www.wikidata.org/prop/direct/P31", "https://www.wikidata.org/w/api.php", "search",
			`{"search":[{"id":"Q2","concepturi":"http://x/2","label":"Ann Lee Jr","match":{"text":"Ann Lee Jr"}},
			{"id":"Q1","concepturi":"http://x/1","label":"A. Lee","description":"poet","match":{"type":"alias","text":"Ann Lee"}}],"success":1}`, "A. Lee: poet"},
		{"dbpedia", "http://dbpedia.org/ontology/starring", "https://lookup.dbpedia.org/api/search", "query",
			`{"docs":[{"resource":["http://x/1"],"label":["<B>Ann</B> Lee"],"comment":["poet"],"score":["9.5"]}]}`, "Ann Lee: poet"},
		{"lcsh", "http://www.loc.gov/mads/rdf/v1#hasBroaderAuthority", "https://id.loc.gov/authorities/subjects/suggest2", "q",
			`{"q":"Ann Lee","count":1,"hits":[{"uri":"http://x/1","aLabel":"Shakers","vLabel":"Ann Lee","suggestLabel":"Ann Lee (USE Shakers)"}]}`, "Shakers: "},
		{"gnd", "https://d-nb.info/standards/elementset/gnd#placeOfBirth", "https://lobid.org/gnd/search", "q",
			`[{"label":"Lee, Ann | 1736-1784 | Dichterin","id":"http://x/1","category":"Person"}]`, "Lee, Ann: 1736-1784; Dichterin"},
		{"dblp", "https://dblp.org/rdf/schema#authoredBy", "https://dblp.org/search/author/api", "q",
			`{"result":{"hits":{"@total":"1","hit":[{"info":{"author":"Ann Lee","url":"http://x/1","notes":{"note":{"@type":"affiliation","text":"Leeds"}}}}]}}}`, "Ann Lee: Leeds"},
		{"ols", "http://purl.obolibrary.org/obo/BFO_0000050", "https://www.ebi.ac.uk/ols4/api/search", "q",
			`{"response":{"numFound":2,"docs":[{"iri":"http://x/1","label":"ann lee","description":["a term"]},{"iri":"http://x/1","label":"ann lee"}]}}`, "ann lee: a term"},
		{"http://a.example/sk/yso/en/", "", "http://a.example/sk/rest/v1/search", "query",
			`{"results":[{"uri":"http://x/1","prefLabel":"Lee","altLabel":"Ann Lee","lang":"en","vocab":"yso"}]}`, "Lee: yso"},
		{"http://a.example/sk/rest/v1/yso/", "", "http://a.example/sk/rest/v1/search", "query", `{"results":[{"uri":"http://x/1","prefLabel":"Ann Lee"}]}`, "Ann Lee: "},
		{"http://a.example/reconcile", "", "http://a.example/reconcile", "queries",
			`{"q0":{"result":[{"id":"1","name":"Ann Lee","description":"poet","score":99,"match":true}]}}`, "Ann Lee: poet"},
	} {
		web, reply := testweb.Start(t, nil, testweb.Options{}), c.reply
		web.Handle(c.url, func(w http.ResponseWriter, r *http.Request) {
			switch text := r.FormValue(c.parameter); {
			case text == "" && r.Method == http.MethodGet:
				fmt.Fprint(w, `{"versions":["0.2"],"name":"x","identifierSpace":"http://x/","schemaSpace":"http://x/"}`)
			case !strings.Contains(text, "Ann Lee") || strings.Contains(c.in, "yso") && r.FormValue("vocab") != "yso":
				http.Error(w, "what?", http.StatusBadRequest)
			default:
				fmt.Fprint(w, reply)
			}
		})
		engine := engineOn(t, web, traverse.Options{NoCache: true})
		asks := []traverse.FindOptions{{In: c.in}}
		if c.hint != "" {
			asks = append(asks, traverse.FindOptions{Hints: []rdf.Term{nodeOf(":p"), rdf.IRI(c.hint)}})
		}
		for _, o := range asks {
			if m, _, err := engine.Resolve(t.Context(), "Ann Lee", o); err != nil || m.Node.Value() != "http://x/1" || m.Label+": "+m.Description != c.want || m.Source != c.in {
				t.Errorf("%+v: %+v, %v", o, m, err)
			}
		}
		for _, reply = range []string{`{"error":{"code":"maxlag","info":"wait"}}`, "<html>"} {
			_, _, err := engine.Resolve(t.Context(), "Ann Lee", asks[0])
			if _, ok := errors.AsType[*source.Error](err); !ok {
				t.Errorf("%s answering %s: %v", c.in, reply, err)
			}
		}
	}
}

func TestTheWebNeedsAServiceForNames(t *testing.T) {
	t.Parallel()
	for _, in := range []string{"", "wikipedia"} {
		_, _, err := engineWith(t, traverse.Options{}).Resolve(t.Context(), "Ann Lee", traverse.FindOptions{In: in})
		if option, ok := errors.AsType[*source.OptionError](err); !ok || !slices.Contains(option.Options, "In") {
			t.Errorf("%q: %v", in, err)
		}
	}
}

func TestDescribe(t *testing.T) {
	t.Parallel()
	const size = 5000
	var text strings.Builder
	text.WriteString(namePrefixes + `:hub a :class ; rdfs:label "hub" ; rdfs:comment "much linked" . :class rdfs:label "a class" . :p rdfs:label "points to" . :z :rare :hub . `)
	for i := range size {
		fmt.Fprintf(&text, ":n%d :p :hub . ", i)
	}
	triples := testweb.Turtle(t, text.String())
	endpoint := []string{testendpoint.Start(t, triples, testendpoint.Options{}).URL}
	outgoing := testweb.Start(t, triples, testweb.Options{Incoming: func(rdf.Triple) bool { return false }})
	for name, engine := range map[string]*traverse.Engine{
		"local":    engineWith(t, traverse.Options{}, triples...),
		"web":      engineOn(t, testweb.Start(t, triples, testweb.Options{}), traverse.Options{}),
		"endpoint": engineWith(t, traverse.Options{Endpoints: endpoint}),
		"fallback": engineWith(t, traverse.Options{Mirrors: outgoing.Mirrors(), Fallbacks: map[string][]string{"http://a.example/": endpoint}}),
	} {
		run := engine.Describe(t.Context(), nodeOf(":hub"), patient)
		d, r := allResults(t, run)[0], run.Report()
		if d.Label != "hub" || d.Description != "much linked" || len(d.Types) != 1 || d.Labels[d.Types[0]] != "a class" || len(d.Links) != 5 || !r.Complete {
			t.Fatalf("%s: %+v %+v", name, d, r)
		}
		hub, rare := d.Links[3], d.Links[4]
		if !hub.Inverse || len(hub.Examples) != 3 || hub.More != (hub.Count < size) || hub.Count > size || rare.Count != 1 || rare.More || rare.Examples[0] != nodeOf(":z") {
			t.Errorf("%s: %+v", name, d.Links)
		}
		if (name == "endpoint" || name == "fallback") && (r.Triples > size/2 || r.Requests > 10) || hub.Label != "points to" {
			t.Errorf("%s: %+v %+v", name, hub, r)
		}
	}
}
