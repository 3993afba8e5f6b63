package traverse_test

import (
	"fmt"
	"maps"
	"net/http"
	"path/filepath"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// byTheByte answers with a message as it is, and closes the connection.
func byTheByte(message string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
			fmt.Fprint(conn, message)
			conn.Close()
		}
	}
}

func TestResponsesThatMayNotBeTheWholeDocument(t *testing.T) {
	t.Parallel()
	const unframed = "HTTP/1.0 200 OK\r\nContent-Type: text/turtle\r\n\r\n"
	for name, c := range map[string]struct {
		message, nodes, remarks string
		cached                  bool
	}{
		"no length, whole":             {unframed + "<x> <p> <y> .", ":y", "", true},
		"no length, cut in a triple":   {unframed + "<x> <p> <y> .\n<x> <p> <z", ":y", "syntax", false},
		"no length, cut before any":    {unframed + "@prefix a: <a> .", "", "+silent-document", false},
		"no length, cut after headers": {unframed, "", "truncated", false},
		"empty by its length":          {"HTTP/1.0 200 OK\r\nContent-Length: 0\r\n\r\n", "", "+silent-document", true},
		"204":                          {"HTTP/1.0 204 No Content\r\n\r\n", "", "+silent-document", true},
		"202":                          {"HTTP/1.0 202 Accepted\r\nContent-Length: 0\r\n\r\n", "", "http-error", false},
	} {
		t.Run(name, func(t *testing.T) {
			web := testweb.Start(t, nil, testweb.Options{})
			web.Handle(docURL, byTheByte(c.message))
			o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: t.TempDir(), Retries: traverse.NoRetries}
			askWeb(t, web, traverse.Options{Retries: traverse.NoRetries}, ":x", ":p").expect(t, c.nodes, c.remarks)
			runStored(t, o, docURL, ":p")
			web.Forget()
			if runStored(t, o, docURL, ":p"); (requestsFor(web, docURL) == 0) != c.cached {
				t.Errorf("the second run sent %v", web.Log())
			}
		})
	}
}

func TestAContextInALinkHeader(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ contentType, target, body, nodes, remarks string }{
		"object":         {"application/json", "context", `{"id":"x","p":"y"}`, ":y", ""},
		"array":          {"application/geo+json", "context", `[{"id":"x","p":"y"},{"id":"x","p":"z"}]`, ":y :z", ""},
		"before its own": {"application/json", "context", `{"@context":{"p":"http://a.example/p"},"id":"x","p":"y"}`, `"y"`, ""},
		"missing":        {"application/json", "gone", `{"id":"x","p":"y"}`, "", "context"},
		"a file":         {"application/json", "file:///context", `{"id":"x","p":"y"}`, "", "context"},
		"for JSON-LD":    {"application/ld+json", "gone", `{"@id":"x","http://a.example/p":"y"}`, `"y"`, ""},
	} {
		t.Run(name, func(t *testing.T) {
			web := testweb.Start(t, nil, testweb.Options{})
			web.Serve("http://a.example/context", "application/ld+json", `{"@context":{"id":"@id","p":{"@id":"http://a.example/p","@type":"@id"}}}`)
			web.Handle(docURL, func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Type", c.contentType)
				w.Header().Set("Link", "<"+c.target+`>; rel="http://www.w3.org/ns/json-ld#context"`)
				fmt.Fprint(w, c.body)
			})
			askWeb(t, web, traverse.Options{}, ":x", ":p").expect(t, c.nodes, c.remarks)
		})
	}
}

func TestAContextIsFetchedOnceHoweverItIsReached(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, fan(":n", 3)), testweb.Options{})
	web.Serve("http://a.example/context", "application/ld+json", `{"@context":{"@vocab":"http://a.example/"}}`)
	web.Handle("http://a.example/moved", byTheByte("HTTP/1.0 302 Found\r\nLocation: context\r\n\r\n"))
	for i, context := range []string{"context", "moved", "http://A.example:80/context"} {
		web.Serve(fmt.Sprint("http://a.example/n", i), "application/ld+json", fmt.Sprintf(`{"@context":%q,"@id":"","name":%d}`, context, i))
	}
	got := askWeb(t, web, traverse.Options{NoCache: true}, ":root", ":p/:name")
	if len(got.answers) != 3 || !got.Complete || requestsFor(web, "/context") != 1 {
		t.Errorf("%+v\n%v", got.Report, web.Log())
	}
}

func TestARecordedGraphKeepsTheBasesOfPrefixesThatShareAMirror(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve(docURL, "text/turtle", "<x> <http://a.example/p> <y>, <http://b.example/x> .")
	web.Serve("http://a.example/y", "text/turtle", "<y> <http://a.example/p> <urn:z> .")
	mirror, file := web.Mirrors()["http://a.example/"], filepath.Join(t.TempDir(), "run.warc.gz")
	o := traverse.Options{Mirrors: map[string]string{"http://a.example/": mirror, "http://b.example/": mirror}, Record: file}
	live := runStored(t, o, docURL, ":p+")
	if got := runStored(t, traverse.Options{Data: []string{file}}, docURL, ":p+"); len(live.lengths) != 4 || !maps.Equal(got.lengths, live.lengths) {
		t.Errorf("the graph gives %v, and the Web %v", got.lengths, live.lengths)
	}
}
