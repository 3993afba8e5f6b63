package traverse_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// unnamed starts a loopback server that the user has not named, and counts its requests.
func unnamed(t *testing.T) (url string, requests *atomic.Int32) {
	requests = &atomic.Int32{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		fmt.Fprint(w, `<> <http://a.example/name> "inside" .`)
	}))
	t.Cleanup(server.Close)
	return server.URL, requests
}

func TestDocumentsCannotLeadToPrivateAddresses(t *testing.T) {
	t.Parallel()
	inside, requests := unnamed(t)
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/root", "text/turtle", fmt.Sprintf(
		`<root> <p> <%s/x>, <%s/x>, <redirect>, <context>, <page>, <toFile>, <file:///etc/hostname> .`,
		inside, strings.Replace(inside, "127.0.0.1", "localhost", 1)))
	web.Redirect("http://a.example/redirect", http.StatusFound, inside+"/x")
	web.Redirect("http://a.example/toFile", http.StatusFound, "file:///etc/hostname")
	web.Serve("http://a.example/context", "application/ld+json", `{"@context":"`+inside+`/x","@id":"","name":"x"}`)
	web.Serve("http://a.example/page", "text/html", `<html><link rel=alternate type=text/turtle href="`+inside+`/y">`)

	got := askWeb(t, web, traverse.Options{}, ":root", ":p/:name")
	if got.expect(t, "", "bad-url context private-address private-address private-address"); requests.Load() != 0 {
		t.Errorf("the unnamed server saw %d requests", requests.Load())
	}
	askWeb(t, web, traverse.Options{Search: traverse.Search{Untrusted: true}}, inside+"/x", ":name").expect(t, "", "private-address")
	if requests.Load() != 0 {
		t.Errorf("someone else's question reached a private address")
	}

	askWeb(t, web, traverse.Options{}, inside+"/x", ":name").expect(t, `"inside"`, "")
	if got := askWeb(t, web, traverse.Options{AllowPrivate: true}, ":root", ":p/:name"); got.nodes() != `"inside"` {
		t.Errorf("with AllowPrivate: %+v", got.Report)
	}
}

func TestSecretsStayWithTheirOrigin(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, `:root :p b:x, :moved, :gone2 . b:x :name "x" . b:y :name "y" .`), testweb.Options{})
	web.Redirect("http://a.example/moved", http.StatusFound, "http://b.example/y")
	web.Handle("http://a.example/gone2", http.NotFound)
	mirrors := web.Mirrors()
	a := strings.TrimSuffix(mirrors["http://a.example/"], "/")
	mirrors["http://a.example/"] = strings.Replace(a, "//", "//user:hunter2@", 1) + "/"
	engine, err := traverse.New(traverse.Options{Mirrors: mirrors, Headers: map[string]http.Header{a: {"X-Key": {"hunter2"}}}})
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	got := drain(engine.Query(t.Context(), nodeOf(":root"), pathOf(t, ":p/:name")))
	got.expect(t, `"x"`, "not-found +silent-document")
	for _, hit := range web.Log() {
		_, password, _ := (&http.Request{Header: hit.Header}).BasicAuth()
		if own := strings.HasPrefix(hit.URL, "http://a."); (hit.Header.Get("X-Key") == "hunter2") != own || (password == "hunter2") != own {
			t.Errorf("%s got %v", hit.URL, hit.Header)
		}
	}
	if shown, _ := json.Marshal([]any{got.Report, got.answers[0].Path()}); strings.Contains(string(shown), "hunter2") {
		t.Errorf("a secret is in the output: %s", shown)
	}
}

func TestCredentialsInTheStartIRIAreNoPartOfItsName(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user+password != "mep@ss" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		fmt.Fprint(w, `<> <http://a.example/name> "mine" .`)
	}))
	defer server.Close()
	web := testweb.Start(t, nil, testweb.Options{})
	got := askWeb(t, web, traverse.Options{}, strings.Replace(server.URL, "//", "//me:p%40ss@", 1)+"/x", ":name?")
	got.expect(t, `"mine" <`+server.URL+`/x>`, "")
	askWeb(t, web, traverse.Options{}, server.URL+"/x", ":name").expect(t, "", "forbidden")
}

func TestProxy(t *testing.T) {
	inside, requests := unnamed(t)
	var asked []string
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked = append(asked, r.RequestURI)
		fmt.Fprintf(w, `<root> <p> <x>, <%s/x> . <x> <name> "by proxy" .`, inside)
	}))
	defer proxy.Close()
	t.Setenv("HTTP_PROXY", proxy.URL)
	got := askWeb(t, testweb.Start(t, nil, testweb.Options{}), traverse.Options{}, ":root", ":p/:name")
	got.expect(t, `"by proxy"`, "private-address")
	if want := "[http://a.example/robots.txt http://a.example/root http://a.example/x]"; fmt.Sprint(asked) != want || requests.Load() != 0 {
		t.Errorf("the proxy was asked for %v", asked)
	}
}
