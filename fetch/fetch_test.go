package fetch_test

import (
	"cmp"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"math/big"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	_ "github.com/ldwalk/ldwalk/internal/dev/testweb" // keeps every client on loopback

	"github.com/ldwalk/ldwalk/cache"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/source"
)

// mock is a Transport that is the whole Web, and opens no connection.
type mock struct {
	handler http.HandlerFunc
	mu      sync.Mutex
	asked   []string
}

func (m *mock) RoundTrip(r *http.Request) (*http.Response, error) {
	m.mu.Lock()
	m.asked = append(m.asked, strings.TrimPrefix(r.URL.String(), "http://a.example"))
	m.mu.Unlock()
	w := httptest.NewRecorder()
	if m.handler(w, r); w.Code == hangUp {
		return nil, errors.New("connection refused")
	}
	return w.Result(), nil
}

// hangUp is the status by which a handler has the mock fail.
const hangUp = 999

func (m *mock) expect(t *testing.T, want string) {
	t.Helper()
	if got := strings.Join(m.asked, " "); got != want {
		t.Errorf("asked for %q, want %q", got, want)
	}
	m.asked = nil
}

func open(t *testing.T, o fetch.Options) *fetch.Client {
	t.Helper()
	o.Rate = cmp.Or(o.Rate, -1)
	client, err := fetch.New(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return client
}

func inMemory(t *testing.T) *cache.Cache {
	store, err := cache.Open(cache.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(store.Close)
	return store
}

// get returns the status and the body, or the reason and the detail of a failure.
func get(client *fetch.Client, url string) string {
	return told((&http.Client{Transport: client}).Get(url))
}

func told(resp *http.Response, err error) string {
	if why, ok := errors.AsType[*source.Error](err); ok {
		return why.Reason + ": " + why.Detail
	} else if err != nil {
		return err.Error()
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(resp.Body)
	return strings.TrimSpace(fmt.Sprint(resp.StatusCode, " ", string(body)))
}

func expect(t *testing.T, got, start string) {
	t.Helper()
	if !strings.HasPrefix(got, start) {
		t.Errorf("got %q, want %q", got, start)
	}
}

func TestEachRetryCarriesTheWholeRequestAfterTheUsualWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var bodies []string
		var times []time.Time
		web := &mock{handler: func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			bodies, times = append(bodies, r.Method+" "+r.Header.Get("Content-Type")+" "+string(body)), append(times, time.Now())
			if len(bodies) < 4 {
				w.Header().Set("Retry-After", []string{"0", "Thu, 01 Jan 1970 00:00:00 GMT", "7"}[len(bodies)-1])
				w.WriteHeader(http.StatusTooManyRequests)
			}
		}}
		client := open(t, fetch.Options{Transport: web, IgnoreRobots: true})
		expect(t, told((&http.Client{Transport: client}).Post("http://a.example/", "text/plain", strings.NewReader("query"))), "200")
		if !slices.Equal(bodies, slices.Repeat([]string{"POST text/plain query"}, 4)) {
			t.Fatalf("the server got %q", bodies)
		}
		for i, least := range []time.Duration{125 * time.Millisecond, 250 * time.Millisecond, 7 * time.Second} {
			if wait := times[i+1].Sub(times[i]); wait < least || wait > 2*least {
				t.Errorf("wait %d took %s", i+1, wait)
			}
		}
	})
}

func TestUnderATransportTheGuardJudgesTheURL(t *testing.T) {
	web := &mock{handler: func(w http.ResponseWriter, r *http.Request) {
		if to := r.FormValue("to"); to != "" {
			http.Redirect(w, r, to, http.StatusFound)
		}
	}}
	client := open(t, fetch.Options{Transport: web, IgnoreRobots: true})
	expect(t, get(client, "http://localhost/named"), "200")
	expect(t, get(client, "http://a.example/?to=http://localhost/x"), "private-address")
	expect(t, get(client, "http://a.example/?to=http://b.example/x"), "200")
	web.expect(t, "http://localhost/named /?to=http://localhost/x /?to=http://b.example/x http://b.example/x")
}

func TestHealthIsByOrigin(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client := open(t, fetch.Options{IgnoreRobots: true, Transport: &mock{handler: func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Scheme == "https" {
				w.WriteHeader(hangUp)
			}
		}}})
		expect(t, get(client, "https://a.example/1"), "unreachable")
		expect(t, get(client, "http://a.example/2"), "200")
		expect(t, get(client, "https://a.example/3"), "host-down")
	})
}

func TestRobots(t *testing.T) {
	const rules = "User-agent: *\nDisallow: /private/\n"
	for name, c := range map[string]struct {
		status           int
		file, path, want string
	}{
		"501":               {501, "", "/x", "server-error: HTTP 501 (asking for robots.txt)"},
		"505":               {505, "", "/x", "server-error"},
		"403":               {403, "", "/x", "200"},
		"large, allowed":    {200, rules + strings.Repeat("# padding\n", 100_000), "/x", "200"},
		"large, disallowed": {200, strings.Repeat("# padding\n", 1000) + rules, "/private/x", "robots"},
		"dot segments":      {200, rules, "/go?to=http://a.example/pub/../private/b", "robots"},
		"escaped dots":      {200, rules, "/go?to=/pub/%252e%252E/private/b", "robots"},
	} {
		t.Run(name, func(t *testing.T) {
			o := fetch.Options{MaxDocument: 1000, Cache: inMemory(t), Transport: &mock{handler: func(w http.ResponseWriter, r *http.Request) {
				switch r.URL.Path {
				case "/robots.txt":
					w.WriteHeader(c.status)
					fmt.Fprint(w, c.file)
				case "/go":
					w.Header().Set("Location", r.FormValue("to"))
					w.WriteHeader(http.StatusFound)
				}
			}}}
			expect(t, get(open(t, o), "http://a.example"+c.path), c.want)
			expect(t, get(open(t, o), "http://a.example"+c.path+"2"), c.want) // with the cache's copy
		})
	}
}

func TestRobotsIsKeptAsLongAsItsServerAllows(t *testing.T) {
	for cacheControl, want := range map[string]string{
		"":           "/robots.txt /x /x /x",
		"max-age=90": "/robots.txt /x /x /robots.txt /x",
		"no-store":   "/robots.txt /x /robots.txt /x /robots.txt /x",
	} {
		synctest.Test(t, func(t *testing.T) {
			web := &mock{handler: func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Cache-Control", cacheControl) }}
			client := open(t, fetch.Options{Transport: web})
			for range 3 {
				expect(t, get(client, "http://a.example/x"), "200")
				time.Sleep(time.Minute)
			}
			web.expect(t, want)
		})
	}
}

func TestACachedRedirectToASignedURLIsAskedAgain(t *testing.T) {
	for _, redirect := range []string{"", "max-age=3600"} {
		signature := 0
		web := &mock{handler: func(w http.ResponseWriter, r *http.Request) {
			switch {
			case r.URL.Path == "/thing":
				w.Header().Set("Cache-Control", redirect)
				http.Redirect(w, r, fmt.Sprint("/file?signature=", signature), http.StatusFound)
			case r.FormValue("signature") != fmt.Sprint(signature):
				w.WriteHeader(http.StatusForbidden)
			case signature < 1:
				w.Header().Set("Cache-Control", "no-cache")
			}
		}}
		client := open(t, fetch.Options{Transport: web, Cache: inMemory(t), IgnoreRobots: true})
		for ; signature < 3; signature++ {
			expect(t, get(client, "http://a.example/thing"), "200")
		}
		// The third time the file is in the cache too.
		web.expect(t, "/thing /file?signature=0 /thing /file?signature=1")
	}
}

func TestHeadersAreSentOrRefused(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprint(w, r.Host, " does not take ", r.Header.Get("Authorization"))
	}))
	defer server.Close()
	with := func(header http.Header) fetch.Options {
		return fetch.Options{Headers: map[string]http.Header{server.URL: header}}
	}
	expect(t, get(open(t, with(http.Header{"host": {"x"}, "Authorization": {"Bearer open-sesame"}})), server.URL), "400 x does not take Bearer REDACTED")
	for _, header := range []http.Header{{"Content-Length": {"1"}}, {"transfer-encoding": {"x"}}, {"Host": {"a", "b"}}, {"Host": {"a/b"}}} {
		if _, err := fetch.New(with(header)); err == nil {
			t.Errorf("%v was taken", header)
		}
	}
}

// serveTLS returns the URL of a server with a certificate of its own, and that certificate.
func serveTLS(t *testing.T, address net.IP, until time.Time) (url string, der []byte) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: until, IPAddresses: []net.IP{address}, IsCA: true, BasicConstraintsValid: true}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	server.TLS = &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}}}
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)
	return server.URL, der
}

func TestACertificateIsTrustedByCAFileOrItsFaultIsNamed(t *testing.T) {
	trusting := func(content []byte) fetch.Options {
		file := filepath.Join(t.TempDir(), "ca.pem")
		if err := os.WriteFile(file, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return fetch.Options{CAFile: file}
	}
	loopback, later := net.IPv4(127, 0, 0, 1), time.Now().Add(time.Hour)
	url, der := serveTLS(t, loopback, later)
	expect(t, get(open(t, fetch.Options{}), url), "unreachable: the server's certificate is signed by an unknown authority")
	text := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
	for _, content := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00", string(der)} {
		expect(t, get(open(t, trusting([]byte(content))), url), "200")
	}
	url, der = serveTLS(t, loopback, time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC))
	expect(t, get(open(t, trusting(der)), url), "unreachable: the server's certificate expired on 2020-01-02")
	url, der = serveTLS(t, net.IPv6loopback, later)
	expect(t, get(open(t, trusting(der)), url), "unreachable: the server's certificate is not for the name 127.0.0.1")
	for _, o := range []fetch.Options{trusting(nil), trusting([]byte("a key")), {CAFile: "missing.pem"}} {
		if _, err := fetch.New(o); err == nil || !strings.Contains(err.Error(), o.CAFile) {
			t.Errorf("%s: %v", o.CAFile, err)
		}
	}
}

func TestAProxyThatRefusesIsAskedOnce(t *testing.T) {
	asked := make(chan string, 10)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked <- r.Method
		w.WriteHeader(http.StatusProxyAuthRequired)
	}))
	defer proxy.Close()
	t.Setenv("HTTPS_PROXY", proxy.URL)
	expect(t, get(open(t, fetch.Options{}), "https://a.example/"), "forbidden: the proxy answered 407")
	if len(asked) != 1 || <-asked != http.MethodConnect {
		t.Errorf("%d more requests came", len(asked))
	}
}

func TestOptionsThatClash(t *testing.T) {
	for _, o := range []fetch.Options{
		{Record: "a", Replay: "b"}, {Resume: "a", Record: "b"}, {Resume: "a", Replay: "b"}, {Transport: &mock{}, CAFile: "a"}, {PerHost: -1},
	} {
		if _, err := fetch.New(o); !errors.As(err, new(*source.OptionError)) {
			t.Errorf("%+v: %v", o, err)
		}
	}
}
