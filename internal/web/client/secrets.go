package client

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/net/http/httpguts"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
)

// origins are those that the user named, and those that have secret headers.
type origins struct {
	trusted map[string]bool
	secrets map[string]http.Header
}

// addHeaders keeps headers for an origin, or says why they cannot be sent as they are.
func (o origins) addHeaders(origin string, header http.Header) error {
	u, err := weburl.ParseURL(origin)
	if err != nil || u.Path != "/" || u.RawQuery != "" {
		return fmt.Errorf("headers are for an origin such as https://example.org, not %q", weburl.MaskKeys(weburl.Redact(origin)))
	}
	origin = weburl.Origin(u)
	all := http.Header{}
	maps.Copy(all, o.secrets[origin])
	for name, values := range header {
		switch name = http.CanonicalHeaderKey(name); name {
		case "Connection", "Content-Length", "Keep-Alive", "Proxy-Connection", "Te", "Trailer", "Transfer-Encoding", "Upgrade":
			return fmt.Errorf("the header %s for %s cannot be set: it belongs to the connection", name, origin)
		}
		all[name] = slices.Concat(all[name], values)
	}
	if hosts := all["Host"]; len(hosts) > 1 || len(hosts) == 1 && (hosts[0] == "" || !httpguts.ValidHostHeader(hosts[0])) {
		return fmt.Errorf("the header Host for %s must be one host name, with or without a port", origin)
	}
	o.secrets[origin] = all
	return nil
}

// add trusts the origin of a URL, and keeps its credentials for that origin.
func (o origins) add(raw string) error {
	u, err := weburl.ParseURL(raw)
	if err != nil {
		return err
	}
	origin := weburl.Origin(u)
	o.trusted[origin] = true
	if user := weburl.Userinfo(raw); user != nil {
		password, _ := user.Password()
		carrier := http.Request{Header: http.Header{}}
		maps.Copy(carrier.Header, o.secrets[origin])
		carrier.SetBasicAuth(user.Username(), password)
		o.secrets[origin] = carrier.Header
	}
	return nil
}

func digest(secret http.Header) string {
	if len(secret) == 0 {
		return ""
	}
	var text strings.Builder
	_ = secret.Write(&text) // in sorted order; a Builder cannot fail
	return fmt.Sprintf("%x", sha256.Sum256([]byte(text.String())))
}

// Keys are the secrets in the queries of the URLs that the user gave for endpoints and
// mirrors, each as NAME=VALUE. They go on the wire, and into nothing that is shown or
// stored. The zero Keys, and a nil one, hold none. It is safe for concurrent use.
type Keys struct {
	pairs      pairList
	parameters pairList // all of those queries, which a stranger is not shown either
}

// Add takes in the keys of a URL.
func (k *Keys) Add(url string) {
	k.pairs.add(weburl.Keys(url))
	k.parameters.add(weburl.Parameters(url))
}

func (k *Keys) all() []string {
	if k == nil {
		return nil
	}
	return k.pairs.load()
}

// pairList has the longest first, since one may start with another.
type pairList struct{ atomic.Pointer[[]string] }

func (l *pairList) load() []string {
	if list := l.Load(); list != nil {
		return *list
	}
	return nil
}

func (l *pairList) add(pairs []string) {
	for len(pairs) > 0 {
		old, all := l.Load(), slices.Concat(pairs, l.load())
		slices.SortFunc(all, func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) })
		if all = slices.Compact(all); l.CompareAndSwap(old, &all) {
			return
		}
	}
}

func mask(text string, pairs []string) string {
	for _, pair := range pairs {
		text = strings.ReplaceAll(text, pair, weburl.MaskKey(pair))
	}
	return text
}

// Mask returns text with the value of each key replaced.
func (k *Keys) Mask(text string) string { return mask(text, k.all()) }

// Unmask undoes Mask in the response to a request, for the keys that are in its URL.
func (k *Keys) Unmask(text, url string) string {
	for _, pair := range k.all() {
		if strings.Contains(url, pair) {
			text = strings.ReplaceAll(text, weburl.MaskKey(pair), pair)
		}
	}
	return text
}

// Public returns the URL of an endpoint as the run may show it: without its keys or,
// to a stranger, without any of its query.
func (s *Session) Public(url string) string {
	if s.account.Untrusted {
		url, _, _ = strings.Cut(url, "?")
	}
	return weburl.MaskKeys(weburl.Redact(url))
}

// hidden returns the parameters that the run must not show.
func (s *Session) hidden() []string {
	if s.account.Untrusted {
		return s.client.config.Keys.parameters.load()
	}
	return s.client.config.Keys.all()
}

// masked returns a failure without keys. It leaves err alone, which runs may share.
func (s *Session) masked(err error) error {
	why, hidden := AsError(err), s.hidden()
	if why == nil || hidden == nil {
		return err
	}
	return &Error{Reason: why.Reason, URL: mask(why.URL, hidden), Detail: mask(why.Detail, hidden), Response: why.Response}
}

// shortestSecret keeps a value such as "1" from being struck out of every message.
const shortestSecret = 6

// withoutSecrets strikes the secrets out of an error page, which may quote the request
// and is quoted in turn by a gap.
func (s *Session) withoutSecrets(origin string, page []byte) []byte {
	var secrets []string
	if hidden := s.hidden(); hidden != nil {
		page = []byte(mask(string(page), hidden))
	}
	for _, pair := range s.client.config.Keys.all() {
		_, value, _ := strings.Cut(pair, "=")
		plain, _ := url.QueryUnescape(value)
		secrets = append(secrets, value, plain)
	}
	for _, values := range s.named.secrets[origin] {
		for _, value := range values {
			secrets = append(secrets, value[strings.LastIndexByte(value, ' ')+1:]) // after any "Bearer"
		}
	}
	if _, password, ok := (&http.Request{Header: s.named.secrets[origin]}).BasicAuth(); ok {
		secrets = append(secrets, password)
	}
	for _, secret := range secrets {
		if len(secret) >= shortestSecret {
			page = bytes.ReplaceAll(page, []byte(secret), []byte(weburl.Mask))
		}
	}
	return page
}
