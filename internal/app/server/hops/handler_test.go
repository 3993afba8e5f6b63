package hops

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/multihop"
	"github.com/ldwalk/ldwalk/rdf"
)

var predicate = rdf.IRI("http://a.example/p")

func post(ctx context.Context, h http.Handler, body string) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	h.ServeHTTP(response, httptest.NewRequestWithContext(ctx, http.MethodPost, "/"+multihop.Path, strings.NewReader(body)))
	return response
}

const forwardFromS = `{"version":1,"terms":["http://a.example/s","http://a.example/b"],"labels":[{"out":{"except":true}}],
	"need":[{"labels":0,"nodes":[0]}],"fronts":[{"labels":0,"nodes":[0]}]`

func TestASearchSendsWholeLevelsWithinItsBounds(t *testing.T) {
	data := local.FromTriples("", testweb.Turtle(t, `:s :p :a, :b, :k, "text" . :a :p :c . :b :p :d, :s . :c :p :e . :k :p [] .`))
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		ctx    context.Context
		limits Limits
		fields string
		want   string // :k is never among them, for its blank node
	}{
		"all":                 {t.Context(), Limits{}, `"ahead":1000`, "s a b c d e"},
		"nothing ahead":       {t.Context(), Limits{}, `"ahead":0`, "s"},
		"less than nothing":   {t.Context(), Limits{}, `"ahead":-5`, "s"},
		"part of a level":     {t.Context(), Limits{}, `"ahead":4`, "s"},
		"just over a level":   {t.Context(), Limits{}, `"ahead":7`, "s a b"},
		"the operator's hops": {t.Context(), Limits{Hops: 3}, `"ahead":1000`, "s a b c d"},
		"the operator's size": {t.Context(), Limits{Edges: 12}, `"ahead":2000000000`, "s a b"},
		"no room":             {t.Context(), Limits{Edges: 4}, `"ahead":1000`, "more"},
		"no time":             {ended, Limits{}, `"ahead":1000`, "more"},
		"a node to avoid":     {t.Context(), Limits{}, `"ahead":1000,"avoid":[1]`, "s a c e"},
	} {
		response := post(c.ctx, NewHandler(t.Context(), data, c.limits), forwardFromS+","+c.fields+"}")
		var answer multihop.Reply
		if err := json.Unmarshal(response.Body.Bytes(), &answer); err != nil {
			t.Fatalf("%s: %v in %s", name, err, response.Body)
		}
		var got []string
		for _, entry := range answer.Nodes {
			got = append(got, strings.TrimPrefix(append([]string{"s", "b"}, answer.Terms...)[entry[0]], "http://a.example/"))
		}
		if answer.More {
			got = append(got, "more")
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTheManualsExample(t *testing.T) {
	manual, err := os.ReadFile("../../../../docs/partial-evaluation.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile(`\{"version".*(\n +".*)*`).FindAllString(strings.ReplaceAll(string(manual), "\r", ""), -1)
	if len(blocks) != 2 {
		t.Fatalf("the manual has %d examples", len(blocks))
	}
	h := NewHandler(t.Context(), local.FromTriples("", testweb.Turtle(t, ":s :p :m . :m :p :t .")), Limits{})
	want := strings.TrimSuffix(strings.Join(strings.Fields(blocks[1]), ""), "}")
	if got := post(t.Context(), h, blocks[0]).Body.String(); !strings.HasPrefix(got, want) {
		t.Errorf("got %s want %s", got, want)
	}
}

func TestABadRequestIsRefusedWithItsCause(t *testing.T) {
	h := NewHandler(t.Context(), local.FromTriples("", nil), Limits{})
	for _, c := range [][2]string{
		{``, "400 the request cannot be read"},
		{`{"version":1,"terms":3}`, "400 the request cannot be read"},
		{`{"version":2,"terms":3}`, "400 this server speaks version 1, not 2"},
		{`{"version":1,"terms":["_:b"]}`, "400 the request has a term that is neither"},
		{`{"version":1,"terms":[""]}`, "400 the request has a term that is neither"},
		{`{"version":1,"avoid":[0]}`, "400 the request has a number"},
		{`{"version":1,"need":[{}]}`, "400 the request has a number"},
		{`{"version":1,"labels":[{}],"fronts":[{"nodes":[0]}]}`, "400 the request has a number"},
		{`{"version":1,"labels":[{"in":{"predicates":[0]}}]}`, "400 the request has a number"},
		{`{"version":1,"labels":[` + strings.Repeat("{},", 256) + `{}]}`, "400 a request may have 256"},
		{`{"version":1,"labels":[{"in":{"predicates":[` + strings.Repeat("0,", 1000) + `0]}}]}`, "400 a set may have 1000"},
		{strings.Repeat(" ", 1<<20) + "{}", "413 a request may have"},
	} {
		response := post(t.Context(), h, c[0])
		if got := fmt.Sprint(response.Code, " ", response.Body); !strings.HasPrefix(got, c[1]) {
			t.Errorf("%.60s: got %q, want %q", c[0], got, c[1])
		}
	}
	response := httptest.NewRecorder()
	if h.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/"+multihop.Path, nil)); response.Code != http.StatusMethodNotAllowed {
		t.Errorf("GET gave %d", response.Code)
	}
}

func TestAReplyStaysWithinItsBytes(t *testing.T) {
	long := rdf.Literal(strings.Repeat("<", 3<<20)) // six times as long in JSON
	data := local.FromTriples("", []rdf.Triple{{Subject: rdf.IRI("http://a.example/s"), Predicate: predicate, Object: long}})
	got := post(t.Context(), NewHandler(t.Context(), data, Limits{}), forwardFromS+"}").Body.String()
	if !strings.HasPrefix(got, `{"version":1,"terms":[],"nodes":[],"more":true`) {
		t.Errorf("got %.200s", got)
	}
}
