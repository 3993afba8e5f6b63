package recording_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nlnwa/gowarc/v3"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/recording"
	"github.com/ldwalk/ldwalk/rdf"
)

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func session(t testing.TB, config client.Config) *client.Session {
	config.PerHost = 1
	httpClient := must(client.New(config))(t)
	t.Cleanup(httpClient.Close)
	return httpClient.Open(lookup.NewAccount(&ledger.Ledger{}, 1))
}

// record writes what use does through a client of web, and returns the file's name.
func record(t testing.TB, name string, web *testweb.Web, use func(*client.Session, client.Memo)) string {
	path, config := filepath.Join(t.TempDir(), name), client.Config{Mirrors: web.Mirrors(), Retries: 1, IgnoreRobots: true}
	recorder := must(recording.Create(path, config, func(message string) { t.Error(message) }))(t)
	config.Outer = recorder.Layer
	use(session(t, config), recorder)
	if err := recorder.Close(); err != nil {
		t.Fatal(err)
	}
	return path
}

func replay(t testing.TB, path string, maxBody int64) (*client.Session, *recording.Replay) {
	p := must(recording.Open(t.Context(), path, maxBody))(t)
	t.Cleanup(func() { p.Close() })
	return session(t, client.Config{Mirrors: p.Mirrors, Outer: p.Layer}), p
}

func write(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "other.warc")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// outcome says all that a caller can tell of an exchange.
func outcome(s *client.Session, path string, req client.Request) string {
	req.URL, _ = weburl.ParseURL("http://a.example/" + path)
	resp, err := s.Exchange(context.Background(), req)
	text := ""
	if why := client.AsError(err); why != nil {
		text, resp = why.Reason+" ", why.Response
	} else if err != nil {
		return err.Error()
	}
	if resp != nil {
		text += fmt.Sprintf("%d %s", resp.Status, resp.Body)
	}
	return strings.TrimSpace(text)
}

func TestAReplayDoesToAStreamWhatTheServerDid(t *testing.T) {
	web := testweb.Start(t, nil, testweb.Options{Fault: func(url string, n int) testweb.Fault {
		switch {
		case strings.HasSuffix(url, "cut"), strings.HasSuffix(url, "retried") && n == 0:
			return testweb.CutShort
		case strings.HasSuffix(url, "broken"):
			return testweb.Broken
		}
		return testweb.None
	}})
	web.Handle("http://a.example/*", func(rw http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/refused" {
			rw.WriteHeader(http.StatusBadRequest)
		}
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintf(rw, "rows for %s", body)
	})
	cases := []struct {
		path, post string
		read       int64 // bytes, after which the caller stops
		refuse     bool
		want       string
	}{
		{"sparql", "one", 99, false, "200|rows for one"},
		{"sparql", "two", 99, false, "200|rows for two"},
		{"sparql?query=x", "", 4, false, "200|rows"},
		{"retried", "", 99, false, "200|rows for "},
		{"junk", "", 4, true, "not results|rows"},
		{"cut", "", 99, false, "truncated|# What came is valid Turtle, so only the length tells.\n"},
		{"refused", "", 99, false, "400 rows for|"},
		{"broken", "", 99, false, "server-error 500 broken|"},
	}
	ask := func(s *client.Session, _ client.Memo) {
		for _, c := range cases {
			var seen []byte
			req := client.Request{API: true, Stream: func(_ *client.Response, body io.Reader) (err error) {
				if seen, err = io.ReadAll(io.LimitReader(body, c.read)); c.refuse {
					return errors.New("not results")
				}
				return err
			}}
			if c.post != "" {
				req.Body = []byte(c.post)
			}
			if got := outcome(s, c.path, req); got+"|"+string(seen) != c.want {
				t.Errorf("%+v: got %q and %q", c, got, seen)
			}
		}
	}
	path := record(t, "run.warc.gz", web, ask)
	s, _ := replay(t, path, 0)
	ask(s, nil)
	if got := outcome(s, "sparql", client.Request{Body: []byte("three")}); got != "not-recorded" {
		t.Errorf("another POST: %s", got)
	}

	// Written with gowarc's checks off, it must pass with all of them on.
	in := must(gowarc.NewWarcFileReader(path, 0, gowarc.WithStrictValidation()))(t)
	defer in.Close()
	records := 0
	for r, err := range in.Records() {
		if records++; err != nil || len(r.Validation) > 0 {
			t.Fatalf("record %d: %v %v", records, err, r.Validation)
		}
		r.Close()
	}
	if want := 1 + 2*len(cases) + 2 + 1; records != want {
		t.Errorf("%d records, want %d", records, want)
	}
}

func TestACutOrDamagedFileReplaysItsSoundPart(t *testing.T) {
	web := testweb.Start(t, nil, testweb.Options{})
	web.Handle("http://a.example/*", func(rw http.ResponseWriter, r *http.Request) { fmt.Fprint(rw, "the body of ", r.URL.Path) })
	const documents = 3
	for _, name := range []string{"run.warc.gz", "run.warc"} {
		path := record(t, name, web, func(s *client.Session, _ client.Memo) {
			for i := range documents {
				outcome(s, strconv.Itoa(i), client.Request{})
			}
		})
		whole := must(os.ReadFile(path))(t)
		var ends []int // of each exchange in the file
		in := must(gowarc.NewWarcFileReader(path, 0))(t)
		for r, err := range in.Records() {
			if must(r, err)(t).WarcRecord.Type() == gowarc.Response {
				ends = append(ends, int(r.Offset+r.Size))
			}
			r.Close()
		}
		in.Close()

		for at := 0; at < len(whole)-10; at += 41 {
			flipped := slices.Clone(whole)
			flipped[at] ^= 0x10
			for _, data := range [][]byte{whole[:at], flipped} {
				if err := os.WriteFile(path, data, 0o600); err != nil {
					t.Fatal(err)
				}
				p, err := recording.Open(t.Context(), path, 0)
				if err != nil {
					if at >= ends[0] {
						t.Errorf("%s, at %d: %v", name, at, err)
					}
					continue
				}
				s := session(t, client.Config{Mirrors: web.Mirrors(), Outer: p.Layer})
				for i, end := range ends {
					got := outcome(s, strconv.Itoa(i), client.Request{})
					if got != fmt.Sprint("200 the body of /", i) && (got != "not-recorded" || end <= at) {
						t.Errorf("%s, at %d of %d bytes: document %d is %q", name, at, len(data), i, got)
					}
				}
				if p.Close(); len(data) == at && p.Damage == "" {
					t.Errorf("%s: the cut at %d went unnoticed", name, at)
				}
			}
		}
	}
}

// warc returns a record as another program might write it.
func warc(kind, path, fields, block string) string {
	return fmt.Sprintf("WARC/1.0\r\nWARC-Type: %s\r\nWARC-Target-URI: <http://a.example/%s>\r\n%sContent-Length: %d\r\n\r\n%s\r\n\r\n",
		kind, path, fields, len(block), block)
}

func zipped(text string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, _ = z.Write([]byte(text)) // a Buffer cannot fail
	z.Close()
	return out.String()
}

func TestOtherProgramsRecords(t *testing.T) {
	const ok = "HTTP/1.1 200 OK\r\n\r\n"
	file := strings.Join([]string{
		warc("response", "gzip", "", "HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n"+zipped("plain")),
		warc("response", "chunked", "", "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n1\r\nc\r\n0\r\n\r\n"),
		warc("response", "two", "", "HTTP/2 200\r\n\r\nsecond"),
		warc("response", "continued", "", "HTTP/1.1 100 Continue\r\n\r\n"+ok+"at last"),
		warc("response", "retried", "", "HTTP/1.1 503 Busy\r\n\r\n"),
		warc("response", "retried", "", ok+"good"),
		warc("response", "retried", "", "HTTP/1.1 500 Oops\r\n\r\n"),
		warc("response", "short", "", "HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\npart"),
		warc("response", "marked", "WARC-Truncated: length\r\n", ok+"part"),
		warc("response", "junk", "", "no status line"),
		warc("response", "bomb", "", "HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n"+zipped(strings.Repeat("x", 1<<20))),
		warc("response", "large", "", ok+strings.Repeat("x", 2<<20)),
		warc("resource", "resource", "Content-Type: text/turtle\r\n", "bare"),
		warc("revisit", "revisit", "", ok),
		warc("response", "head", "WARC-Record-ID: <urn:1>\r\n", ok),
		warc("request", "head", "WARC-Concurrent-To: <urn:1>\r\n", "HEAD /head HTTP/1.1\r\n\r\n"),
		warc("response", "post", "WARC-Record-ID: <urn:2>\r\n", ok+"posted"),
		warc("request", "post", "WARC-Concurrent-To: <urn:2>\r\n", "POST /post HTTP/1.1\r\n\r\nquery"),
		warc("response", "café", "", ok+"encoded"),
	}, "")
	// Some compress a file as a whole, and not record by record.
	for _, content := range []string{file, zipped(file)} {
		s, p := replay(t, write(t, content), 1000)
		for path, want := range map[string]string{
			"gzip": "200 plain", "chunked": "200 abc", "two": "200 second", "continued": "200 at last", "retried": "200 good",
			"short": "truncated", "marked": "truncated", "junk": "truncated", "bomb": "too-large 200", "large": "too-large",
			"resource": "200 bare", "revisit": "not-recorded", "head": "not-recorded", "post": "not-recorded", "caf%C3%A9": "200 encoded",
		} {
			if got := outcome(s, path, client.Request{Header: http.Header{"Accept": {"text/turtle"}}}); got != want {
				t.Errorf("%s: got %.50q, want %q", path, got, want)
			}
		}
		if got := outcome(s, "post", client.Request{Body: []byte("query")}); got != "200 posted" || p.Damage != "" {
			t.Errorf("the POST: %q; damage %q", got, p.Damage)
		}
	}
}

func TestWhatIsNoRecordingIsRefused(t *testing.T) {
	for content, want := range map[string]string{
		"":                                       "is empty",
		"<a> <b> <c> .":                          "is not a WARC file",
		zipped("<a> <b> <c>"):                    "is not a WARC file",
		"WARC/1.1\r\nContent-Length: -1\r\n\r\n": "no usable Content-Length",
		"WARC/1.1\r\nContent-Length: 999999999999\r\n\r\nab": "unexpected EOF",
		zipped("WARC/1.1\r\n" + strings.Repeat("x", 1<<20)):  "header is longer than",
		warc("warcinfo", "", "", "ldwalk-format: 2\r\n"):     "later version",
	} {
		if _, err := recording.Open(t.Context(), write(t, content), 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: error %v, want %q", content, err, want)
		}
	}
	path := write(t, "a thesis")
	if _, err := recording.Create(path, client.Config{}, nil); err == nil || string(must(os.ReadFile(path))(t)) != "a thesis" {
		t.Errorf("recording over another file: %v", err)
	}
}

func recordedWeb(config client.Config) (client.Web, error) {
	var o fetch.Options
	handle.Set(&o, func(own *client.Config) { *own = config })
	c, err := fetch.New(o)
	if err != nil {
		return nil, err
	}
	web, err := deref.New(c, deref.Options{TrustAll: true, NoShortcuts: true})
	return handle.Get[client.Web](web), err
}

func TestValuesReplayAndOnlyAnswersJoinTheGraph(t *testing.T) {
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/fragment", "text/turtle", `<> <http://www.w3.org/ns/hydra/core#totalItems> 1 .`)
	values := map[string]string{
		"edges one":   "# public\n<http://a.example/s> <http://a.example/p> \"from an endpoint\" .\n",
		"edges none":  "# public\n",
		"labels one":  "# public\n<http://a.example/s> <http://a.example/p> \"no data\" .\n",
		"odd\n1 2\n":  "\x00\xff\n3 4\n",
		"fills batch": strings.Repeat("x", 100_000),
		"empty":       "",
	}
	path := record(t, "run.warc.gz", web, func(s *client.Session, memo client.Memo) {
		outcome(s, "fragment?subject=s", client.Request{API: true})
		for key, value := range values {
			memo.Remember(key, []byte("replaced"), client.Freshness{})
			memo.Remember(key, []byte(value), client.Freshness{})
		}
	})
	_, p := replay(t, path, 0)
	for key, want := range values {
		if got, _, ok := p.Recall(key); !ok || string(got) != want {
			t.Errorf("%q: recalled %.40q, %v", key, got, ok)
		}
	}
	var objects []string
	gaps, err := p.Triples(t.Context(), recordedWeb, func(triple rdf.Triple) { objects = append(objects, triple.Object.Value()) })
	if err != nil || len(gaps) > 0 || !slices.Equal(objects, []string{"from an endpoint"}) {
		t.Errorf("objects %q, gaps %v, error %v", objects, gaps, err)
	}
}
