package server_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
)

func TestCurl(t *testing.T) {
	sharedtest.Servers(t)
	program := sharedtest.Program(t, "curl")
	curl := func(r *rig, args ...string) (string, error) {
		out, err := exec.CommandContext(t.Context(), program, append([]string{"-qsSf", "--noproxy", "*", r.url + "/sparql"}, args...)...).CombinedOutput()
		return string(out), err
	}
	r := start(t, friends, server.Options{Access: server.Access{Token: "sesame"}})
	const want = "?n\n\"=Di\"\n\"Bob\"\n\"Cy \\\"<&>\\\", é\"@fr\n"
	for _, way := range [][]string{
		{"-G", "--data-urlencode", "query=" + names, "-u", ":sesame"},
		{"--data-urlencode", "query=" + names, "--oauth2-bearer", "sesame"},
		{"--data-binary", names, "-H", direct, "-u", "me:sesame"},
	} {
		if got, err := curl(r, append(way, "-H", "Accept: text/tab-separated-values")...); err != nil || got != want {
			t.Errorf("%q: %v\n%s", way, err, got)
		}
	}
	got, err := curl(start(t, chain(), server.Options{Buffer: 100}), "-H", asCSV, "-d", "max-length=20", "--data-urlencode", "query=SELECT * { :n0 :next+ ?x }")
	if err == nil || !strings.Contains(got, "(18)") {
		t.Errorf("curl did not see that the stream was cut short: %v\n%s", err, got)
	}
}

// The XML is read by rdflib, which SPARQLWrapper depends on.
const sparqlWrapper = `
import io, sys
from rdflib.query import Result
from SPARQLWrapper import SPARQLWrapper, SPARQLExceptions

def ask(query, form="json", method="GET", encoding="urlencoded"):
    client = SPARQLWrapper(sys.argv[1], returnFormat=form)
    client.setQuery(query)
    client.setMethod(method)
    client.setRequestMethod(encoding)
    return client.query()

for way in [("GET", "urlencoded"), ("POST", "urlencoded"), ("POST", "postdirectly")]:
    result = ask(sys.argv[2], "json", *way)
    rows = result.convert()["results"]["bindings"]
    print([(row["n"]["value"], row["n"].get("xml:lang")) for row in rows], result.info()["ldwalk-complete"])
rows = Result.parse(io.BytesIO(ask(sys.argv[2], "xml").response.read()), format="xml")
print([(str(row.n), row.n.language) for row in rows], "true")
print(ask("ASK { :di :age 7 }").convert()["boolean"], ask("SELECT ?a { :di :age ?a }", "csv").convert())
try:
    ask("SELECT ?x {")
except SPARQLExceptions.QueryBadFormed:
    print("refused")
`

func TestSPARQLWrapper(t *testing.T) {
	sharedtest.Servers(t)
	const python = "/usr/bin/python3" // the one that sees Debian's packages
	if exec.CommandContext(t.Context(), python, "-c", "import SPARQLWrapper").Run() != nil {
		sharedtest.Missing(t, "python3-sparqlwrapper is not installed")
	}
	cmd := exec.CommandContext(t.Context(), python, "-c", sparqlWrapper, start(t, friends, server.Options{}).url+"/sparql", names)
	cmd.Env = append(cmd.Environ(), "no_proxy=127.0.0.1", "PYTHONIOENCODING=utf-8")
	got, err := cmd.CombinedOutput()
	want := strings.Repeat(`[('=Di', None), ('Bob', None), ('Cy "<&>", é', 'fr')] true`+"\n", 4) + `True b'a\r\n7\r\n'` + "\nrefused\n"
	if err != nil || string(got) != want {
		t.Errorf("%v\n%s", err, got)
	}
}
