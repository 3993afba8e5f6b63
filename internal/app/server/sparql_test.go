package server_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

const (
	names  = `SELECT DISTINCT ?n { :ann :knows+/:name ?n } ORDER BY STR(?n)`
	asCSV  = "Accept: text/csv"
	asForm = "Content-Type: application/x-www-form-urlencoded"
	direct = "Content-Type: application/sparql-query"
)

func TestThreeWaysToAsk(t *testing.T) {
	r := start(t, friends, server.Options{})
	const want = "n\r\n=Di\r\nBob\r\n\"Cy \"\"<&>\"\", é\"\r\n"
	for way, got := range map[string]response{
		"GET":    r.get(at("/sparql", "query", names, "output", "for another server"), asCSV),
		"form":   r.do(http.MethodPost, "/sparql", "query="+url.QueryEscape(names), asCSV, asForm),
		"direct": r.do(http.MethodPost, "/sparql", names, asCSV, direct+"; charset=UTF-8"),
	} {
		if got.body != want || got.header.Get("Ldwalk-Complete") != "true" || got.header.Get("Ldwalk-Gap-Count") != "0" {
			t.Errorf("%s: %+v", way, got)
		}
	}
	contains(t, r.get("/sparql?query=ASK{:di%20:name%20?n;:age%207}").body, `"boolean":true`)
	contains(t, r.get(at("/sparql", "query", "ASK {:di :age 8}")).body, `"boolean":false`)
}

func TestTriples(t *testing.T) {
	r, query := start(t, friends, server.Options{}), at("/sparql", "query", "CONSTRUCT { :di :years ?a } { :di :age ?a }")
	for accept, want := range map[string][2]string{
		"*/*":                   {"text/turtle; charset=utf-8", ":di :years 7 .\n"},
		"application/n-triples": {"application/n-triples", `years> "7"^^<http://www.w3.org/2001/XMLSchema#integer> .`},
		"text/csv":              {"text/csv; charset=utf-8", "subject,predicate,object\r\n"},
	} {
		got := r.get(query, "Accept: "+accept)
		if got.header.Get("Content-Type") != want[0] || !strings.Contains(got.body, want[1]) || got.header.Get("Ldwalk-Complete") != "true" {
			t.Errorf("%s: %+v", accept, got)
		}
	}
}

func TestNegotiation(t *testing.T) {
	r := start(t, friends, server.Options{})
	const json, xml = "application/sparql-results+json", "application/sparql-results+xml"
	bodies := map[string]string{json: `"value":"7"`, xml: ">7</literal>", "application/json": `"value":"7"`, "application/xml": ">7</literal>",
		"text/csv; charset=utf-8": "a\r\n7\r\n", "text/tab-separated-values; charset=utf-8": "?a\n\"7\"^^<"}
	for accept, want := range map[string]string{
		"":                                 json,
		"*/*":                              json,
		xml + ", */*":                      xml,
		json + ";q=0.5, " + xml + ";q=0.6": xml,
		json + ";q=0, application/*":       xml,
		"APPLICATION/JSON":                 "application/json",
		"text/*":                           "text/csv; charset=utf-8",
		"text/csv;q=0, text/*;q=.2":        "text/tab-separated-values; charset=utf-8",
		"text/html,application/xml;q=0.9,*/*;q=0.8": "application/xml",
		"image/png": "",
		"*/*;q=0":   "",
	} {
		got := r.get(at("/sparql", "query", "SELECT ?a { :di :age ?a }"), "Accept: "+accept)
		if want == "" && got.status != http.StatusNotAcceptable ||
			want != "" && (got.header.Get("Content-Type") != want || !strings.Contains(got.body, bodies[want])) {
			t.Errorf("Accept: %s: want %q, got %+v", accept, want, got)
		}
	}
}

func TestStatusCodes(t *testing.T) {
	r := start(t, friends, server.Options{})
	broken(r)
	for _, c := range []struct {
		method, target, body, header string
		status                       int
		says                         string
	}{
		{"GET", at("/sparql", "query", "SELECT ?x {"), "", asForm, 400, "^"},
		{"GET", at("/sparql", "query", "SELECT * { ?s :knows ?o }"), "", asForm, 400, "?s"},
		{"GET", at("/sparql", "query", names, "query", names), "", asForm, 400, "2 times"},
		{"GET", at("/sparql", "query", names, "default-graph-uri", "file:///data.ttl"), "", asForm, 400, "not supported"},
		{"GET", at("/sparql", "query", names, "strict", "yes"), "", asForm, 400, "true, false"},
		{"GET", at("/sparql", "query", ""), "", asForm, 400, "query is missing"},
		{"GET", "/sparql?query=%zz", "", asForm, 400, "escape"},
		{"GET", at("/sparql", "query", "SELECT * { :di :age ?a }"), "", asForm, 502, "not-found"},
		{"POST", "/sparql", "", asForm, 400, "query is missing"},
		{"POST", "/sparql", "update=CLEAR+ALL", asForm, 400, "no updates"},
		{"POST", "/sparql", "CLEAR ALL", "Content-Type: application/sparql-update", 400, "no updates"},
		{"POST", "/sparql", names, "Content-Type: text/plain", 415, "application/sparql-query"},
		{"POST", "/sparql", names, direct + "; charset=UTF-16", 415, "UTF-8"},
		{"POST", "/sparql", names + strings.Repeat(" ", 1<<20), direct, 413, "1 MiB"},
		{"PUT", "/sparql", names, direct, 405, "POST"},
		{"GET", "/sparql/", "", asForm, 404, "nothing"},
	} {
		if got := r.do(c.method, c.target, c.body, c.header); got.status != c.status || !strings.Contains(got.body, c.says) {
			t.Errorf("%s %s: want %d with %q, got %d: %s", c.method, c.target, c.status, c.says, got.status, got.body)
		}
	}
}

func TestServiceDescription(t *testing.T) {
	more := func(service rdf.Term) []rdf.Triple {
		return []rdf.Triple{{Subject: service, Predicate: rdf.IRI("urn:more"), Object: rdf.Literal("yes")}}
	}
	r := start(t, friends, server.Options{Describe: more})
	said := map[string]bool{}
	for _, triple := range testweb.Turtle(t, r.get("/sparql", "Accept: text/turtle").body) {
		said[triple.Object.Value()] = triple.Subject.Value() == r.url+"/sparql"
	}
	for _, want := range []string{"http://www.w3.org/ns/sparql-service-description#Service", r.url + "/sparql",
		"http://www.w3.org/ns/formats/SPARQL_Results_TSV", "yes"} {
		if !said[want] {
			t.Errorf("the description lacks %s: %v", want, said)
		}
	}
}

// chain is 40 nodes in a row. Reading one in turn gives the next as a row.
func chain() string {
	var b strings.Builder
	for i := range 40 {
		fmt.Fprintf(&b, ":n%d :next :n%d .\n", i, i+1)
	}
	return b.String()
}

// TestPartialNeverLooksWhole crosses each way for a result to be partial with holding and streaming it.
func TestPartialNeverLooksWhole(t *testing.T) {
	const all, held, streamed = "SELECT ?x { :n0 :next+ ?x }", 0, 100
	for _, c := range []struct {
		name    string
		options server.Options
		params  []string
		missing string
		// The status, the rows, and then Complete, Gap-Count and Stopped-By; "broken" for a broken connection.
		whenHeld, whenStreamed string
	}{
		{"whole", server.Options{}, nil, "", "200 40 true 0", "200 40 true 0"},
		{"own LIMIT", server.Options{}, []string{"query", all + " LIMIT 20"}, "", "200 20 false 0 limit", "200 20 false 0 limit"},
		{"own LIMIT at the server's", server.Options{Search: traverse.Search{Limit: 20}, Strict: true},
			[]string{"query", all + " LIMIT 20"}, "", "200 20 false 0 limit", "200 20 false 0 limit"},
		{"server's limit", server.Options{Search: traverse.Search{Limit: 20}}, nil, "", "200 20 false 0 server-limit", "broken"},
		{"server's limit just met", server.Options{Search: traverse.Search{Limit: 40}}, nil, "", "200 40 true 0", "200 40 true 0"},
		{"bound", server.Options{}, []string{"query", all, "max-length", "20"}, "", "200 20 false 0 max-length", "broken"},
		{"strict bound", server.Options{Strict: true}, []string{"query", all, "max-length", "20"}, "", "500", "broken"},
		{"late gap", server.Options{}, nil, "n30", "200 30 false 1", "broken"},
		{"strict late gap", server.Options{}, []string{"query", all, "strict", "true"}, "n30", "502", "broken"},
		{"early gap", server.Options{Strict: true}, []string{"query", all + " ORDER BY ?x", "strict", "false"}, "n30", "200 30 false 1", "200 30 false 1"},
		{"strict early gap", server.Options{Strict: true}, []string{"query", all + " ORDER BY ?x"}, "n30", "502", "502"},
	} {
		for buffer, want := range map[int64]string{held: c.whenHeld, streamed: c.whenStreamed} {
			c.options.Buffer = buffer
			r := start(t, chain(), c.options)
			if c.missing != "" {
				r.web.Handle("http://a.example/"+c.missing, http.NotFound)
			}
			if c.params == nil {
				c.params = []string{"query", all}
			}
			got := r.get(at("/sparql", c.params...), asCSV)
			said := got.header
			if buffer == streamed && got.status == http.StatusOK {
				if said = got.trailer; got.header.Get("Ldwalk-Complete") == "true" {
					t.Errorf("%s: the headers of a stream promised that it is complete", c.name)
				}
			}
			outcome := fmt.Sprint(got.status)
			if got.cut != nil {
				outcome = "broken"
			} else if got.status == http.StatusOK {
				outcome = strings.TrimSpace(fmt.Sprintln(got.status, strings.Count(got.body, "\n")-1,
					said.Get("Ldwalk-Complete"), said.Get("Ldwalk-Gap-Count"), said.Get("Ldwalk-Stopped-By")))
			}
			if outcome != want {
				t.Errorf("%s, buffer %d: got %q, want %q", c.name, buffer, outcome, want)
			}
			if c.name == "early gap" && got.header.Get("Ldwalk-Complete") != "false" {
				t.Errorf("a gap that was known is not in the headers: %v", got.header)
			}
		}
	}
}

func TestNoStreamForHTTP10(t *testing.T) {
	r := start(t, chain(), server.Options{Buffer: 100})
	conn, err := net.Dial("tcp", strings.TrimPrefix(r.url, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprintf(conn, "GET %s HTTP/1.0\r\nHost: localhost\r\n\r\n", at("/sparql", "query", "SELECT ?x { :n0 :next+ ?x }"))
	line, _ := bufio.NewReader(conn).ReadString('\n')
	contains(t, line, " 505 ")
}

func TestUncertainNo(t *testing.T) {
	r := start(t, friends, server.Options{Search: traverse.Search{Timeout: 50 * time.Millisecond}})
	r.stall("http://a.example/di")
	got := r.get(at("/sparql", "query", "ASK { :di :age 7 }", "timeout", "3600"))
	if !strings.Contains(got.body, "false") || got.header.Get("Ldwalk-Stopped-By") != "timeout" {
		t.Errorf("%+v", got)
	}
}
