package client

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
)

// mirrors are prefixes of URLs and where to fetch them from, longest prefix first.
type mirrors []struct{ name, wire string }

func newMirrors(table map[string]string) (mirrors, error) {
	var m mirrors
	for prefix, target := range table {
		name, err := weburl.ParseURL(prefix)
		if err != nil {
			return nil, fmt.Errorf("the prefix of a mirror: %w", err)
		}
		wire, err := weburl.ParseURL(target)
		if err != nil {
			return nil, fmt.Errorf("the mirror of %s: %w", name, err)
		}
		from, to := name.String(), wire.String()
		// ParseURL ends a bare host with a slash, and the other side must then have one too.
		if strings.HasSuffix(from, "/") && !strings.HasSuffix(prefix, "/") && !strings.HasSuffix(to, "/") {
			to += "/"
		}
		m = append(m, struct{ name, wire string }{from, to})
		// Nor may the slash that it gives to a bare mirror double one that follows the prefix.
		if _, given := table[prefix+"/"]; !given && !strings.HasSuffix(from, "/") && strings.HasSuffix(to, "/") {
			m = append(m, struct{ name, wire string }{from + "/", to})
		}
	}
	slices.SortFunc(m, func(a, b struct{ name, wire string }) int { return len(b.name) - len(a.name) })
	return m, nil
}

func (m mirrors) toWire(u *url.URL) *url.URL {
	if len(m) == 0 {
		return u
	}
	if mirror, rest := m.find(u.String()); mirror != "" {
		return reparse(mirror+rest, u)
	}
	return u
}

// find returns the mirror of a URL, or "", and the rest of the URL.
func (m mirrors) find(url string) (mirror, rest string) {
	for _, mirror := range m {
		if rest, ok := strings.CutPrefix(url, mirror.name); ok {
			return mirror.wire, rest
		}
	}
	return "", url
}

// host returns the host that a URL from WireURL is fetched from.
func (m mirrors) host(url string) string {
	if mirror, _ := m.find(url); mirror != "" {
		url = mirror
	}
	return weburl.Host(url)
}

// fromWire undoes toWire for a URL that the response for from pointed to. Where
// one mirror stands in for several prefixes, the prefix of from is meant.
func (m mirrors) fromWire(u, from *url.URL) *url.URL {
	text, fromText, best := u.String(), from.String(), -1
	for i, mirror := range m {
		if !strings.HasPrefix(text, mirror.wire) {
			continue
		}
		if best < 0 || len(mirror.wire) > len(m[best].wire) ||
			len(mirror.wire) == len(m[best].wire) && strings.HasPrefix(fromText, mirror.name) && !strings.HasPrefix(fromText, m[best].name) {
			best = i
		}
	}
	if best < 0 {
		return u
	}
	return reparse(m[best].name+text[len(m[best].wire):], u)
}

func reparse(text string, otherwise *url.URL) *url.URL {
	if u, err := weburl.ParseURL(text); err == nil {
		return u
	}
	return otherwise
}
