package fetch

import (
	"bytes"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"

	"github.com/ldwalk/ldwalk/cache"
	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/version"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// Options are the settings of a [Client]. The zero value is polite, and has no cache.
// Where 0 stands for a default, -1 lifts the bound; for Retries it means none.
type Options struct {
	// PerHost is the most requests in flight to one host. The default is 4.
	PerHost int
	// Rate is the most requests a second to one host. The default is 10, and no
	// pacing on loopback.
	Rate float64
	// RequestTimeout bounds one attempt, body included. The default is 30 seconds.
	RequestTimeout time.Duration
	// Retries is how often a request that failed is sent again. The default is 3.
	Retries int
	// MaxDocument bounds a response, in bytes after decompression. The default is 64 MB.
	MaxDocument int64
	// Contact is an e-mail address or URL for the User-Agent, so that a publisher can reach you.
	Contact string
	// Headers gives, for an origin such as "https://example.org", headers to send
	// there and nowhere else. They are never stored or logged.
	Headers map[string]http.Header
	// AllowPrivate follows links to loopback and private addresses. Without it those
	// are reached only at an origin named in these Options, as an endpoint or in a question.
	AllowPrivate bool
	// IgnoreRobots ignores robots.txt, for servers that you are entitled to crawl.
	IgnoreRobots bool
	// Mirrors gives, for a prefix of IRIs, the prefix of URLs to fetch them from.
	// The nodes keep their names.
	Mirrors map[string]string
	// Transport, if set, carries each attempt in place of ldwalk's own connections, under
	// the same pace, retries, budget and cache. The guard on private addresses then judges
	// only the URL, so it refuses 127.0.0.1 and localhost but not a public name that
	// resolves to them: where a name leads, proxies and TLS are the Transport's business.
	Transport http.RoundTripper
	// CAFile names a PEM file of further authorities to trust for HTTPS, besides the system's.
	CAFile string

	// Cache, if set, keeps responses. It must stay open for as long as the client is used.
	Cache *cache.Cache
	// Record names a WARC file to write every exchange to. It is whole once the Client is closed.
	Record string
	// Replay names a WARC file to answer from. No connection is opened, and a miss is a failure.
	Replay string
	// Resume names a recording that answers what it can, and to which the rest is added.
	// It is made if it is missing. What failed for a passing reason is tried again.
	Resume string

	// Warn, if set, is told of trouble that harms no result. It may be called from any goroutine.
	Warn func(message string)

	hidden // a func(*client.Config), by which the engine adds the sample web and the fleet
}

// firstBackoff is the wait before a first retry.
const firstBackoff = 250 * time.Millisecond

func (o *Options) check() error {
	switch {
	case o.Replay != "" && o.Record != "":
		return option.Errorf("Replay Record", "Replay answers from the recording alone, so it cannot go with Record")
	case o.Resume != "" && o.Record+o.Replay != "":
		return option.Errorf("Resume Record Replay", "Resume both replays and records, so it cannot go with Record or Replay")
	case o.Transport != nil && o.CAFile != "":
		return option.Errorf("Transport CAFile", "a Transport decides whom it trusts, so it cannot go with CAFile")
	}
	return errors.Join(
		option.AtLeast("PerHost", o.PerHost, 0), option.AtLeast("Rate", o.Rate, -1),
		option.AtLeast("RequestTimeout", o.RequestTimeout, -1), option.AtLeast("Retries", o.Retries, -1),
		option.AtLeast("MaxDocument", o.MaxDocument, -1),
	)
}

func (o *Options) config() (client.Config, error) {
	if err := o.check(); err != nil {
		return client.Config{}, err
	}
	agent := fmt.Sprintf("ldwalk/%s (Linked Data query engine; +https://github.com/ldwalk/ldwalk", version.String())
	if o.Contact != "" {
		agent += "; " + o.Contact
	}
	if !httpguts.ValidHeaderFieldValue(agent) || strings.ContainsAny(o.Contact, "()") {
		return client.Config{}, option.Errorf("Contact", "the contact %q cannot go into a User-Agent: give an e-mail address or a URL", o.Contact)
	}
	for origin, header := range o.Headers {
		for name, values := range header {
			if !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(strings.Join(values, ",")) {
				return client.Config{}, option.Errorf("Headers", "a header for %s has characters that HTTP does not allow", weburl.Redact(origin))
			}
		}
	}
	authorities, err := readAuthorities(o.CAFile)
	return client.Config{
		Authorities:  authorities,
		Keys:         &client.Keys{},
		UserAgent:    agent + ")",
		PerHost:      option.Bound(o.PerHost, defaults.PerHost),
		Rate:         option.Bound(o.Rate, defaults.Rate),
		PaceLoopback: o.Rate > 0,
		Retries:      option.Bound(o.Retries, defaults.Retries),
		Backoff:      firstBackoff,
		Timeout:      option.Bound(o.RequestTimeout, defaults.RequestTimeout),
		MaxBody:      option.Bound(o.MaxDocument, defaults.MaxDocument),
		Mirrors:      o.Mirrors,
		Secrets:      o.Headers,
		AllowPrivate: o.AllowPrivate,
		IgnoreRobots: o.IgnoreRobots,
		Transport:    o.Transport,
	}, err
}

// readAuthorities returns the system's authorities and those in a file, or nil for no file.
func readAuthorities(path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the authorities: %w", err)
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool() // this system has none
	}
	// PowerShell writes UTF-16. What is no text fails below.
	if pem, _ := textin.ReadAll(bytes.NewReader(text)); pool.AppendCertsFromPEM([]byte(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(pem))) {
		return pool, nil
	}
	certificates, err := x509.ParseCertificates(text) // DER, as Windows exports it
	if err != nil || len(certificates) == 0 {
		return nil, fmt.Errorf("%s holds no certificate: it should have a line -----BEGIN CERTIFICATE-----", path)
	}
	for _, certificate := range certificates {
		pool.AddCert(certificate)
	}
	return pool, nil
}

func (o *Options) warn(message string) {
	if o.Warn != nil {
		o.Warn(message)
	}
}
