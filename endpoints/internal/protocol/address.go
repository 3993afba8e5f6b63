package protocol

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
)

// Address is where an endpoint is, and what it speaks.
type Address struct {
	URL       *url.URL // without credentials
	Fragments bool     // Triple Pattern Fragments, and not SPARQL
	// Alternatives hold the same triples, and are asked in turn if it fails.
	Alternatives []Address
	written      string
}

// ParseAddress reads the URL of a SPARQL endpoint, or tpf@URL. An error never repeats credentials.
func ParseAddress(text string) (Address, error) {
	rest, fragments := strings.CutPrefix(text, "tpf@")
	if !weburl.IsWeb(rest) {
		if at := strings.LastIndexByte(text, '@'); at >= 0 {
			text = "…" + text[at:]
		}
		return Address{}, fmt.Errorf("an endpoint is a URL that starts with http:// or https://, or tpf@URL, not %q", text)
	}
	u, err := weburl.ParseURL(rest)
	return Address{URL: u, Fragments: fragments, written: rest}, err
}

// Written returns the URL with any credentials, for the HTTP client alone.
func (a Address) Written() string { return a.written }

// String returns the URL, which is the source of the steps that the endpoint gives.
func (a Address) String() string { return a.URL.String() }

// Equal reports whether two addresses are of one endpoint.
func (a Address) Equal(b Address) bool { return a.Fragments == b.Fragments && *a.URL == *b.URL }
