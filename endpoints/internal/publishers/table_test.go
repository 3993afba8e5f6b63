package publishers_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/ldwalk/ldwalk/endpoints/internal/publishers"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

func load(t *testing.T, text string) (publishers.Table, error) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "publishers.ini")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return publishers.Load(file)
}

func TestPublishersAreAskedAtThePaceThatTheyWant(t *testing.T) {
	table, err := load(t, "[http://a.example/x/]\nparallel = 2\ninterval = 1s\n[http://a.example/y/]\nparallel = 3\ninterval = 2s\n")
	if err != nil {
		t.Fatal(err)
	}
	wikidata := client.Pace{Parallel: 3, Interval: time.Minute / 200}
	for host, want := range map[string]client.Pace{
		"www.wikidata.org": wikidata, "query.wikidata.org": wikidata, "query-scholarly.wikidata.org": wikidata,
		"sparql.dblp.org": {Parallel: 1, Interval: 10 * time.Second}, "id.loc.gov": {Interval: 3 * time.Second},
		"dbpedia.org": {}, "a.example": {Parallel: 2, Interval: 2 * time.Second},
	} {
		if got := table.Paces()[host]; got != want {
			t.Errorf("%s: %+v, want %+v", host, got, want)
		}
	}
}

func TestAUsersPrefixReplacesAllBuiltInOnesUnderIt(t *testing.T) {
	table, err := load(t, "[http://www.wikidata.org/]\nendpoint = http://e.example/\n\n[https://dblp.org/rec/]\n\n[http://a.example/]\nmode = off")
	if err != nil {
		t.Fatal(err)
	}
	for iri, want := range map[string]string{
		"http://www.wikidata.org/entity/statement/Q1": "[http://e.example/]",
		"https://dblp.org/rec/1":                      "[]",
		"https://dblp.org/pid/1":                      "[https://sparql.dblp.org/sparql]first",
	} {
		if p := table.Find(iri); fmt.Sprint(p.Endpoints)+string(p.Mode) != want {
			t.Errorf("%s: %+v", iri, p)
		}
	}
}

func TestTheWaysThatPeopleSaveAFile(t *testing.T) {
	const plain = "# Ours\n[http://a.example/é#]\n[http://b.example/]\ndocument = http://d.example/{name}?as=ttl\nendpoint = tpf@http://e.example/a;b # why\nmode = first\ninterval = 2s\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	for _, text := range []string{
		plain, utf16, "\uFEFF" + strings.ReplaceAll(plain, "\n", " \r\n"), strings.ReplaceAll(plain, "\n", "\r"),
		strings.NewReplacer(" = ", "\t=\u00a0", "mode", "Mode", "first", `"FIRST"`, "2s", "2 s", "[", "[<", "]", ">]").Replace(plain),
	} {
		table, err := load(t, text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		for _, prefix := range []string{"http://a.example/é#", "http://b.example/"} {
			p := table.Find(prefix + "x")
			got := fmt.Sprintf("%s %s %v %s %s", p.DocumentURL(prefix+"x"), p.Endpoints, p.Endpoints[0].Fragments, p.Mode, p.Pace.Interval)
			if got != "http://d.example/x?as=ttl [http://e.example/a;b] true first 2s" {
				t.Errorf("%q: %s", text, got)
			}
		}
	}
}

func TestAFaultIsNamedWithItsLine(t *testing.T) {
	const head = "[http://a.example/]\n"
	for text, want := range map[string]string{
		"mode = first":                          "line 1: a [PREFIX] line must come before",
		"[a.example]":                           "line 1: \"a.example\" is not an http",
		`{"prefix": "http://a.example/?a=b"}`:   "line 1: expected [PREFIX] or KEY = VALUE",
		"[http://a.example/\xe9]":               "line 1: it is not UTF-8",
		head + head:                             "line 2: [http://a.example/] is there twice",
		head + "endpont = http://e.example/":    `line 2: unknown key "endpont"`,
		head + "endpoint = me:pw@e.example":     `not "…@e.example"`,
		head + "endpoint = http://e/ http://f/": "line 2: endpoint takes one URL",
		head + "document = http://d.example/":   "line 2: document needs {name}",
		head + "mode = never":                   "line 2: mode takes auto",
		head + "mode = off\nmode = first":       "line 3: mode is set twice",
		head + "parallel = 0":                   "line 2: parallel takes",
		head + "interval = 10":                  "line 2: interval takes a time with its unit",
		head + "interval = 1h":                  "up to 2m0s",
		strings.Repeat("\n", 5<<20):             "at most 4 MiB",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: %v", text, err)
		}
	}
}
