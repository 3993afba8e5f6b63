package traverse_test

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// These tests are the ways in which real publishers serve documents.

const (
	docURL = "http://a.example/x"
	cafe   = `<http://a.example/x> <http://a.example/p> "café" .`
	rdfXML = `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://a.example/">%s</rdf:RDF>`
)

func compressed[W io.WriteCloser](text string, wrap func(io.Writer) W) string {
	var b bytes.Buffer
	w := wrap(&b)
	_, _ = io.WriteString(w, text)
	w.Close()
	return b.String()
}

func inUTF16(text string) string {
	b := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		b = append(b, byte(unit), byte(unit>>8))
	}
	return string(b)
}

func TestDocumentsAsTheyAreServed(t *testing.T) {
	t.Parallel()
	xmlCafe := fmt.Sprintf(rdfXML, `<rdf:Description rdf:about="x"><p>café</p></rdf:Description>`)
	latin1 := strings.NewReplacer("é", "\xe9").Replace
	rawDeflate := func(w io.Writer) *flate.Writer { z, _ := flate.NewWriter(w, 1); return z }
	bomb := `<!DOCTYPE r [<!ENTITY e0 "0123456789">`
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf(`<!ENTITY e%d "%s">`, i, strings.Repeat(fmt.Sprintf("&e%d;", i-1), 10))
	}
	for name, c := range map[string]struct{ contentType, coding, body, nodes, remarks string }{
		"as text/plain":     {"text/plain", "", cafe, `"café"`, ""},
		"as octet-stream":   {"application/octet-stream", "", cafe, `"café"`, ""},
		"as RDF/XML":        {"application/rdf+xml", "", cafe, `"café"`, ""},
		"with no type":      {"", "", cafe, `"café"`, ""},
		"type in capitals":  {`Text/Turtle ; Charset="UTF-8"; qs=0.7`, "", cafe, `"café"`, ""},
		"BOM and CRLF":      {"text/turtle", "", "\ufeff# a\r\n" + cafe + "\r\n", `"café"`, ""},
		"UTF-16":            {"text/turtle", "", inUTF16(cafe), `"café"`, ""},
		"Latin-1 by header": {"text/turtle; charset=ISO-8859-1", "", latin1(cafe), `"café"`, ""},
		"Latin-1 in XML":    {"application/rdf+xml", "", `<?xml version="1.0" encoding="ISO-8859-1"?>` + latin1(xmlCafe), `"café"`, ""},
		"gzip":              {"text/turtle", "gzip", compressed(cafe, gzip.NewWriter), `"café"`, ""},
		"undeclared gzip":   {"text/turtle", "", compressed(cafe, gzip.NewWriter), `"café"`, ""},
		"gzip in name only": {"text/turtle", "gzip", cafe, `"café"`, ""},
		"gzip twice":        {"application/gzip", "gzip", compressed(compressed(cafe, gzip.NewWriter), gzip.NewWriter), `"café"`, ""},
		"deflate":           {"text/turtle", "deflate", compressed(cafe, zlib.NewWriter), `"café"`, ""},
		"raw deflate":       {"text/turtle", "deflate", compressed(cafe, rawDeflate), `"café"`, ""},
		"gzip cut short":    {"text/turtle", "gzip", compressed(cafe, gzip.NewWriter)[:40], "", "truncated"},
		"brotli":            {"text/turtle", "br", "\x0b\x01", "", "not-rdf"},
		"entities": {"application/rdf+xml", "", `<!DOCTYPE rdf:RDF [<!ENTITY a "http://a.example/">]>` +
			fmt.Sprintf(rdfXML, `<rdf:Description rdf:about="&a;x"><p rdf:resource="&a;y"/></rdf:Description>`), ":y", ""},
		"entity bomb": {"application/rdf+xml", "", bomb + "]>" +
			fmt.Sprintf(rdfXML, `<rdf:Description rdf:about="x"><p>&e11;</p></rdf:Description>`), "", "too-large"},
		"deep nesting":     {"text/turtle", "", "<x> <q> " + strings.Repeat("[ <q> ", 100_000), "", "too-large"},
		"DBpedia's names":  {"text/turtle", "", "@prefix : <http://a.example/> .\n:x :p :1939–45 .", "<http://a.example/1939–45>", ""},
		"one broken line":  {"text/turtle", "", "<x> <p> 1 .\n<x> <p> ?? .\n" + cafe, `"1"^^xsd:integer "café"`, "syntax"},
		"JSON-LD":          {"application/json", "", `{"@id":"x","http://a.example/p":"café"}`, `"café"`, ""},
		"JSON-LD in HTML":  {"text/html", "", `<html><script type="application/ld+json">{"@id":"x","http://a.example/p":"café"}</script>`, `"café"`, ""},
		"RDFa":             {"text/html; charset=utf-8", "", `<html><body about="x"><b property="http://a.example/p">café</b>`, `"café"`, ""},
		"bot wall":         {"text/html", "", `<!DOCTYPE html><title>Making sure you're not a bot!</title>`, "", "not-rdf"},
		"wall with og:":    {"text/html", "", `<html><head><meta property="og:title" content="Log in"></head><nav role="navigation">`, "", "not-rdf"},
		"wall as Turtle":   {"text/turtle", "", `<!DOCTYPE html><html><body>Log in</body></html>`, "", "not-rdf"},
		"wall with a logo": {"text/html", "", `<html><script type="application/ld+json">{"@id":"/site","http://a.example/p":"logo"}</script>`, "", "not-rdf"},
		"an image":         {"image/png", "", "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x01", "", "not-rdf"},
		"empty Turtle":     {"text/turtle", "", "# Empty TURTLE\n", "", "+silent-document"},
		"https twin":       {"text/turtle", "", `<https://a.example/x> <http://a.example/p> "café" .`, `"café"`, "+twin"},
		"twin, no match":   {"text/turtle", "", `<https://a.example/x> <other> "café" .`, "", "+twin"},
		"twin points back": {"text/turtle", "", `<https://a.example/x> <http://a.example/p> "café" ; <sameAs> <x> .`, `"café"`, "+twin"},
		"only an object":   {"text/turtle", "", `<y> <p> <x> . <z> <p> <https://a.example/x> .`, "", ""},
		"twin and itself":  {"text/turtle", "", `<https://a.example/x> <p> "twin" . <x> <other> 1 .`, "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			web := testweb.Start(t, nil, testweb.Options{})
			web.Handle(docURL, func(w http.ResponseWriter, r *http.Request) {
				if !strings.HasPrefix(r.Header.Get("Accept"), "text/turtle") {
					t.Errorf("Accept: %s", r.Header.Get("Accept"))
				}
				w.Header()["Content-Type"], w.Header()["Content-Encoding"] = []string{c.contentType}, []string{c.coding}
				_, _ = io.WriteString(w, c.body)
			})
			got := askWeb(t, web, traverse.Options{}, ":x", ":p")
			got.expect(t, c.nodes, c.remarks)
			if c.remarks == "syntax" && !strings.Contains(got.Gaps[0].Detail, "line 2") {
				t.Errorf("the gap does not name the line: %+v", got.Gaps)
			}
		})
	}
}

func TestRedirects(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, nil, testweb.Options{})
	web.Redirect(docURL, http.StatusSeeOther, "dir/größe [1].ttl#top")
	web.Serve("http://a.example/dir/gr%C3%B6%C3%9Fe%20[1].ttl", "text/turtle", `<../x> <../p> <sibling> .`)
	got := askWeb(t, web, traverse.Options{}, ":x", ":p")
	got.expect(t, "<http://a.example/dir/sibling>", "")
	if step := got.answers[0].Path()[0]; step.From != nodeOf(":x") || !strings.HasSuffix(step.Source, "[1].ttl") {
		t.Errorf("%+v", step)
	}

	web.Redirect("http://a.example/loop", http.StatusFound, "/pool")
	web.Redirect("http://a.example/pool", http.StatusFound, "/loop")
	askWeb(t, web, traverse.Options{}, ":loop", ":p").expect(t, "", "redirects")
	web.Handle("http://a.example/on/*", func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, r.URL.Path+"x", http.StatusFound) })
	askWeb(t, web, traverse.Options{}, ":on/x", ":p").expect(t, "", "redirects")
	web.Redirect("http://a.example/nowhere", http.StatusFound, "")
	askWeb(t, web, traverse.Options{}, ":nowhere", ":p").expect(t, "", "redirects")
	if loop, on := requestsFor(web, "/loop"), requestsFor(web, "/on/"); loop != 1 || on != 11 {
		t.Errorf("%d requests for a loop, %d for an endless chain", loop, on)
	}
}

func TestIRIsAreEncodedOnlyOnTheWire(t *testing.T) {
	t.Parallel()
	for name, wire := range map[string]string{
		"Café": "Caf%C3%A9", "Caf%c3%a9": "Caf%c3%a9", "O'Neil_(x),y": "O'Neil_(x),y", "100%": "100%25",
		"50%_off": "50%25_off", "a[1]": "a[1]", "AC%2FDC": "AC%2FDC", "q?é=1": "q",
	} {
		web := testweb.Start(t, nil, testweb.Options{})
		web.Serve("http://a.example/"+wire, "text/turtle", `<http://a.example/`+name+`> <http://a.example/p> "found" .`)
		askWeb(t, web, traverse.Options{}, ":"+name, ":p").expect(t, `"found"`, "")
	}
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/Caf%C3%A9", "text/turtle", `<Caf%C3%A9> <p> "found" .`)
	askWeb(t, web, traverse.Options{}, ":Café", ":p").expect(t, `"found"`, "+twin")
}

func TestOneDocumentServesManyNodes(t *testing.T) {
	t.Parallel()
	const n = 3000
	var hashes, slashes strings.Builder
	for i := range n {
		fmt.Fprintf(&hashes, "<#c%d> <p> <#c%d>, <#c%d> .\n", i, (2*i+1)%n, (2*i+2)%n)
	}
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/vocabulary", "text/turtle", hashes.String())
	got := askWeb(t, web, traverse.Options{NoCache: true}, ":vocabulary#c0", ":p*")
	if len(got.answers) != n || got.Requests != 2 || got.Triples != 2*n || !got.Complete {
		t.Errorf("%+v", got.Report)
	}

	// FOAF's way: each term redirects to the one file.
	for i := range 20 {
		fmt.Fprintf(&slashes, "<term/t0> <p> <term/t%d> .\n", i)
	}
	web.Serve("http://a.example/spec", "text/turtle", slashes.String())
	web.Redirect("http://a.example/term/*", http.StatusSeeOther, "/spec")
	got = askWeb(t, web, traverse.Options{NoCache: true}, ":term/t0", ":p*")
	if len(got.answers) != 20 || requestsFor(web, "/spec") != 1 || got.Documents != 1 || got.remarks() != "" {
		t.Errorf("%+v", got.Report)
	}
}

func TestPagesThatPointToRDF(t *testing.T) {
	t.Parallel()
	page := func(link, head string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/html")
			w.Header().Set("Link", link)
			fmt.Fprintf(w, "<!DOCTYPE html><html><head>%s</head><body>A page</body></html>", head)
		}
	}
	element := func(href string) string { return `<link rel="alternate" type="text/turtle" href="` + href + `">` }
	for name, c := range map[string]struct {
		page           http.HandlerFunc
		nodes, remarks string
		requests       int
	}{
		"element":      {page("", element("x.ttl")), `"café"`, "", 3},
		"header":       {page(`</feed>; rel=alternate; type="application/atom+xml"; title="a, b", <x.ttl>;rel="alternate";type=text/turtle`, ""), `"café"`, "", 3},
		"second works": {page("", element("gone")+element("x.ttl")), `"café"`, "", 4},
		"all are gone": {page("", element("1")+element("2")+element("3")+element("4")), "", "not-found not-found", 4},
		"to a page":    {page("", element("page")), "", "not-rdf", 3},
		"to a file":    {page(`<file:///etc/passwd>; rel=alternate; type=text/turtle`, element("file:///etc/passwd")), "", "not-rdf", 2},
	} {
		t.Run(name, func(t *testing.T) {
			web := testweb.Start(t, nil, testweb.Options{})
			web.Handle(docURL, c.page)
			web.Handle("http://a.example/page", page("", element("x")+element("x.ttl")))
			web.Serve("http://a.example/x.ttl", "text/turtle", cafe)
			got := askWeb(t, web, traverse.Options{}, ":x", ":p")
			if got.expect(t, c.nodes, c.remarks); got.Requests != c.requests {
				t.Errorf("%d requests, want %d", got.Requests, c.requests)
			}
		})
	}
}

func TestAPageURLInPlaceOfTheIRI(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/data", "text/turtle", `<other> <p> 1 . <x> <p> 2, 3 .`)
	got := askWeb(t, web, traverse.Options{}, ":data", ":p")
	got.expect(t, "", "+silent-document")
	if want := "it describes <http://a.example/x>, <http://a.example/other>"; !strings.HasSuffix(got.Notes[0].Detail, want) || got.err != nil {
		t.Errorf("%v, %+v", got.err, got.Notes)
	}
	web.Serve("http://a.example/page", "text/html", `<html><body about="x"><b property="http://a.example/p">1</b>`)
	got = askWeb(t, web, traverse.Options{}, ":page", ":p")
	if got.expect(t, "", "not-rdf"); !strings.HasSuffix(got.Gaps[0].Detail, "it describes <http://a.example/x>") {
		t.Errorf("%+v", got.Gaps)
	}
}

func TestRemoteContexts(t *testing.T) {
	t.Parallel()
	serve := func(context string) *testweb.Web {
		web := testweb.Start(t, testweb.Turtle(t, fan(":n", 6)), testweb.Options{})
		web.Handle("http://a.example/n*", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/ld+json")
			fmt.Fprintf(w, `{"@context":%q,"@id":"","name":"same"}`, context)
		})
		web.Handle("http://b.example/", func(w http.ResponseWriter, _ *http.Request) { // as schema.org does
			w.Header().Set("Link", `</context.jsonld>; rel="alternate"; type="application/ld+json"`)
			fmt.Fprint(w, "<html>Welcome</html>")
		})
		web.Serve("http://b.example/context.jsonld", "application/ld+json", `{"@context":{"@vocab":"http://a.example/"}}`)
		return web
	}
	web := serve("http://b.example/")
	got := askWeb(t, web, traverse.Options{NoCache: true}, ":root", ":p/:name")
	if got.expect(t, `"same"`, ""); requestsFor(web, "context.jsonld") != 1 || got.Requests != len(web.Log()) {
		t.Errorf("%d requests for the context; %+v", requestsFor(web, "context.jsonld"), got.Report)
	}
	got = askWeb(t, serve("http://b.example/"), traverse.Options{Search: traverse.Search{MaxRequests: 3}}, ":n0", ":name")
	if got.expect(t, "", ""); got.StoppedBy != "max-requests" {
		t.Errorf("%+v", got.Report)
	}
	askWeb(t, serve("http://b.example/gone"), traverse.Options{}, ":n0", ":name").expect(t, "", "context")

	local := t.TempDir() + "/context.jsonld"
	if err := os.WriteFile(local, []byte(`{"@context":{"@vocab":"http://a.example/"}}`), 0o600); err != nil {
		t.Fatal(err)
	}
	askWeb(t, serve("file://"+local), traverse.Options{}, ":n0", ":name").expect(t, "", "context")
}

// Each published document is served at its subject's IRI, and must be read with no gap.
func TestPublishedDocuments(t *testing.T) {
	t.Parallel()
	index, err := os.ReadFile(sharedtest.Data(t, "published", "INDEX.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	tried := 0
	for _, line := range strings.Split(strings.TrimSpace(string(index)), "\n")[1:] {
		f := strings.Split(line, "\t")
		file, mediaType, subject, outgoing := f[0], f[1], f[2], f[4]
		if outgoing == "" && mediaType != "text/html; charset=UTF-8" {
			continue
		}
		body, err := os.ReadFile(sharedtest.Data(t, "published", file))
		if err != nil {
			t.Fatal(err)
		}
		want := ""
		switch {
		case outgoing == "0":
			want = "+silent-document"
		case outgoing == "":
			want = "not-found" // the page's RDFa is read, but it also points to a file that is not served here
		case strings.Contains(subject, "geonames"):
			subject, want = strings.Replace(subject, "https:", "http:", 1), "+twin"
		}
		web := testweb.Start(t, nil, testweb.Options{})
		web.Serve(subject, mediaType, string(body))
		// The documents that some of them name by rdfs:seeAlso or describedby are not served here.
		got := askWeb(t, web, traverse.Options{Follow: deref.FollowOff}, subject, "!<urn:none>")
		if got.remarks() != want || (len(got.answers) == 0) != (outgoing == "0") {
			t.Errorf("%s: %d answers, %+v", file, len(got.answers), got.Report)
		}
		tried++
	}
	if tried < 15 {
		t.Errorf("only %d documents", tried)
	}
}
