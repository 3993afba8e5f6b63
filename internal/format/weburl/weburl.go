// Package weburl turns IRIs into the URLs that go on the wire.
package weburl

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

// IsWeb reports whether an IRI has a scheme that can be fetched.
func IsWeb(iri string) bool {
	scheme, _, _ := strings.Cut(iri, ":")
	return strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https")
}

// ParseURL returns the URL that goes on the wire for an http or https IRI. It has
// no fragment, credentials, dot segments or default port, its host is in lower-case ASCII, and
// of the rest only what HTTP cannot carry is percent-encoded.
func ParseURL(iri string) (*url.URL, error) {
	scheme, host, path, ok := splitPlain(iri)
	if !ok {
		return parseAny(iri)
	}
	u := &url.URL{Scheme: scheme, Host: host, Path: path}
	if strings.ContainsAny(path, "%!'()*") { // net/url would write these another way
		u.Path, _ = url.PathUnescape(path) // splitPlain has checked the escapes
		u.RawPath = path
	}
	return u, nil
}

// WireURL returns ParseURL(iri).String(), which for most IRIs is a part of iri.
func WireURL(iri string) (string, error) {
	if scheme, host, path, ok := splitPlain(iri); ok {
		return iri[:len(scheme)+len("://")+len(host)+len(path)], nil
	}
	u, err := parseAny(iri)
	if err != nil {
		return "", err
	}
	return u.String(), nil
}

// splitPlain takes apart an IRI that is a URL as it stands, but for its fragment. Most
// are, and net/url took a tenth of the time of a run on a fast server.
func splitPlain(iri string) (scheme, host, path string, ok bool) {
	scheme, rest, _ := strings.Cut(iri, "://")
	rest, _, _ = strings.Cut(rest, "#")
	slash := strings.IndexByte(rest, '/')
	if scheme != "http" && scheme != "https" || slash < 1 {
		return "", "", "", false
	}
	name, port, hasPort := strings.Cut(rest[:slash], ":")
	ok = name != "" && plainName(name) && plainPath(rest[slash:]) && !mayHaveDots(rest[slash:]) &&
		(!hasPort || port != "" && port != "80" && port != "443" && strings.Trim(port, "0123456789") == "")
	return scheme, rest[:slash], rest[slash:], ok
}

func plainName(s string) bool {
	for _, c := range []byte(s) {
		if (c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '.' && c != '-' {
			return false
		}
	}
	return true
}

func plainPath(s string) bool {
	for i, c := range []byte(s) {
		switch {
		case c == '%':
			if !startsEscape(s[i:]) {
				return false
			}
		case 'a' <= c && c <= 'z', '@' <= c && c <= 'Z', '$' <= c && c <= ';', c == '_', c == '~', c == '=', c == '!':
		default:
			return false
		}
	}
	return true
}

func startsEscape(s string) bool { return len(s) > 2 && isHex(s[1]) && isHex(s[2]) }

func parseAny(iri string) (*url.URL, error) {
	scheme, rest, ok := strings.Cut(iri, "://")
	if !ok || !IsWeb(iri) {
		return nil, fmt.Errorf("%q is not an http or https URL", MaskKeys(Redact(iri)))
	}
	authority, rest := cutAuthority(rest)
	authority = authority[strings.LastIndexByte(authority, '@')+1:]
	rest, _, _ = strings.Cut(rest, "#")
	u, err := url.Parse(scheme + "://" + authority + removeDots(encode(rest)))
	if err == nil {
		err = normaliseHost(u)
	}
	if err != nil {
		return nil, fmt.Errorf("%q is not a usable URL: %w", MaskKeys(Redact(iri)), cmp.Or(errors.Unwrap(err), err))
	}
	if u.Path == "" {
		u.Path = "/"
	}
	return u, nil
}

func mayHaveDots(path string) bool {
	return strings.Contains(path, "/.") || strings.Contains(path, "/%2")
}

var escapedDots = strings.NewReplacer("%2e", ".", "%2E", ".")

// removeDots resolves the segments . and .. in a path with its query (RFC 3986, 5.2.4),
// escaped or not. A server would, and robots.txt and mirrors must see the path that it does.
func removeDots(target string) string {
	path, _, _ := strings.Cut(target, "?")
	if !mayHaveDots(path) {
		return target
	}
	var kept []string
	segments := strings.Split(path[1:], "/")
	for i, segment := range segments {
		dots := escapedDots.Replace(segment)
		if dots != "." && dots != ".." {
			kept = append(kept, segment)
			continue
		}
		if dots == ".." && len(kept) > 0 {
			kept = kept[:len(kept)-1]
		}
		if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return "/" + strings.Join(kept, "/") + target[len(path):]
}

func cutAuthority(s string) (authority, rest string) {
	if end := strings.IndexAny(s, "/?#"); end >= 0 {
		return s[:end], s[end:]
	}
	return s, ""
}

func normaliseHost(u *url.URL) error {
	name, port := strings.ToLower(u.Hostname()), u.Port()
	if name == "" {
		return errors.New("it has no host")
	}
	if strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		var err error
		if name, err = idna.Lookup.ToASCII(name); err != nil {
			return err
		}
	}
	switch {
	case port != "" && (u.Scheme != "http" || port != "80") && (u.Scheme != "https" || port != "443"):
		u.Host = net.JoinHostPort(name, port)
	case strings.Contains(name, ":"):
		u.Host = "[" + name + "]"
	default:
		u.Host = name
	}
	return nil
}

// encode percent-encodes the bytes that a request line cannot carry, and any %
// that starts no escape. Brackets and apostrophes stay, since servers tell them
// from their escapes.
func encode(s string) string {
	var b []byte
	for i := range len(s) {
		c := s[i]
		stray := c == '%' && !startsEscape(s[i:])
		if stray || c <= ' ' || c >= 0x7f || strings.IndexByte("\"<>\\^`{|}", c) >= 0 {
			if b == nil {
				b = []byte(s[:i])
			}
			b = fmt.Appendf(b, "%%%02X", c)
		} else if b != nil {
			b = append(b, c)
		}
	}
	if b == nil {
		return s
	}
	return string(b)
}

func isHex(c byte) bool { return '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'f' }

// Resolve returns the URL for a reference, such as a Location, in a response from base.
func Resolve(base *url.URL, reference string) (*url.URL, error) {
	reference, _, _ = strings.Cut(strings.TrimSpace(reference), "#")
	if IsWeb(reference) {
		return ParseURL(reference)
	}
	relative, err := url.Parse(encode(reference))
	if err != nil {
		return nil, fmt.Errorf("%q is not a usable URL", Redact(reference))
	}
	return ParseURL(base.ResolveReference(relative).String())
}

// Origin returns the scheme, host and port of a URL from ParseURL.
func Origin(u *url.URL) string { return u.Scheme + "://" + u.Host }

// Redact returns an IRI without any credentials before its host.
func Redact(iri string) string {
	scheme, rest, ok := strings.Cut(iri, "://")
	authority, _ := cutAuthority(rest)
	if at := strings.LastIndexByte(authority, '@'); ok && at >= 0 {
		return scheme + "://" + rest[at+1:]
	}
	return iri
}

// Userinfo returns the credentials before the host of an IRI, or nil.
func Userinfo(iri string) *url.Userinfo {
	_, rest, _ := strings.Cut(iri, "://")
	authority, _ := cutAuthority(rest)
	at := strings.LastIndexByte(authority, '@')
	if at < 0 {
		return nil
	}
	unescape := func(s string) string {
		if plain, err := url.PathUnescape(s); err == nil {
			return plain
		}
		return s
	}
	user, password, _ := strings.Cut(authority[:at], ":")
	return url.UserPassword(unescape(user), unescape(password))
}

// Host returns the host and port of a URL from WireURL.
func Host(url string) string {
	_, rest, _ := strings.Cut(url, "://")
	host, _ := cutAuthority(rest)
	return host
}
