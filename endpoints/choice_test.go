package endpoints_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func always(fault testendpoint.Fault) testendpoint.Options {
	return testendpoint.Options{Fault: func(testendpoint.Request) testendpoint.Fault { return fault }}
}

func withTable(t *testing.T, web *testweb.Web, settings string) traverse.Options {
	name := filepath.Join(t.TempDir(), "publishers.ini")
	if err := os.WriteFile(name, []byte("[http://a.example/]\n"+settings), 0o600); err != nil {
		t.Fatal(err)
	}
	return traverse.Options{Mirrors: web.Mirrors(), Publishers: name}
}

func TestTheFirstAlternativeThatAnswersIsUsedWithoutAGap(t *testing.T) {
	triples := star(a("hub"), 30)
	web, file := testweb.Start(t, nil, testweb.Options{}), asFile(t, triples)
	for name, quirks := range map[string]testendpoint.Options{
		"403": always(testendpoint.Forbidden), "500": always(testendpoint.Broken), "503": always(testendpoint.Status503), "dying": {DieAfter: 1},
	} {
		old, next := testendpoint.Start(t, triples, quirks), testendpoint.Start(t, triples, testendpoint.Options{})
		o := withTable(t, web, fmt.Sprintf("endpoint = %s\nalternative = %s\nmode = first\n", old.URL, next.URL))
		o.Record = filepath.Join(t.TempDir(), "run.warc")
		got := agree(t, o, file, a("hub"), "^:p/:name")
		if source := got.answers[0].Path()[1].Source; source != next.URL || len(old.Log()) > 3 || len(got.Notes)+len(web.Log()) > 0 {
			t.Errorf("%s: from %s, after %d requests to the first; %+v", name, source, len(old.Log()), got.Report)
		}
		o.Record, o.Replay = "", o.Record
		agree(t, o, file, a("hub"), "^:p/:name")
		o.Replay = ""
		if rows, report := selectRows(t, o, `SELECT ?x { ?x :p :hub ; :name "name 3" }`); strings.Join(rows, " ") != "n3" || !report.Complete {
			t.Errorf("%s: a join gave %q, %+v", name, rows, report)
		}
	}
}

func TestAnAlternativeIsLeftAloneUntilNeededAndOnlyTheFailureOfAllIsAGap(t *testing.T) {
	triples := testweb.Turtle(t, inEndpoint)
	old, next := testendpoint.Start(t, triples, testendpoint.Options{}), testendpoint.Start(t, triples, always(testendpoint.Forbidden))
	o := withTable(t, testweb.Start(t, testweb.Turtle(t, inDocuments), testweb.Options{}), fmt.Sprintf("endpoint = %s\nalternative = %s\n", old.URL, next.URL))
	if got := query(t, o, a("a"), "^:p"); !got.Complete || len(next.Log()) > 0 {
		t.Errorf("%+v", got.Report)
	}
	old.Die()
	got := query(t, o, a("a"), "^:p")
	if got.names() != "docIn" || got.GapCount != 1 || got.Gaps[0].URL != old.URL || !strings.Contains(got.Gaps[0].Detail, next.URL+": HTTP 403") {
		t.Errorf("%q, %+v", got.names(), got.Report)
	}
}

func TestCheapestBatchesAndFallsBackToDocuments(t *testing.T) {
	triples := star(a("hub"), 40)
	web, server := testweb.Start(t, triples, testweb.Options{}), testendpoint.Start(t, triples, testendpoint.Options{})
	o, file := withTable(t, web, "mode = cheapest\nendpoint = "+server.URL), asFile(t, triples)
	if got := agree(t, o, file, a("n0"), ":p/^:p/:name"); got.Requests > 4 {
		t.Errorf("%+v", got.Report)
	}
	server.Die()
	if got := agree(t, o, file, a("n0"), ":p|:name"); got.Documents != 1 {
		t.Errorf("with the endpoint down: %+v", got.Report)
	}
	if got := query(t, o, a("hub"), "^:p"); got.Answers != 40 || got.reasons() != "unreachable" {
		t.Errorf("incoming links with the endpoint down: %+v", got.Report)
	}
	if got := query(t, o, a("missing"), ":p"); got.err == nil || got.reasons() != "not-found unreachable" {
		t.Errorf("with both down: %+v", got.Report)
	}
}

func TestCheapestReadsADocumentRatherThanWaitForThePace(t *testing.T) {
	triples := testweb.Turtle(t, `:b :p :a ; :name "B" .`)
	endpoint := "endpoint = " + testendpoint.Start(t, triples, testendpoint.Options{}).URL
	// The second entry slows down the endpoint's host, and not that of the documents.
	o := withTable(t, testweb.Start(t, triples, testweb.Options{}), "mode = cheapest\n"+endpoint+"\n[http://other.example/]\ninterval = 2m\n"+endpoint)
	o.Search.Timeout = time.Minute
	if got := agree(t, o, asFile(t, triples), a("a"), "^:p/:name"); got.Documents != 1 || got.EndpointQueries != 1 {
		t.Errorf("%+v", got.Report)
	}
}
