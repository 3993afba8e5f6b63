package jsonld

import (
	"encoding/hex"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
)

// json-gold resolves IRIs with net/url, which percent-encodes "Zoë", refuses
// "100%", drops the # of "vocabulary#" and joins "a//b", each time giving a
// different node. So it sees every string with those characters masked as ~XX,
// which net/url leaves alone, and what comes out is unmasked.
const (
	maskByte = '~'
	// maskNothing unmasks to no text. It fills an empty fragment or segment.
	maskNothing = "~--"
	// maskAuthority unmasks to no text. net/url cannot resolve against a base without one.
	maskAuthority = "//~++/"
)

var masked = func() (table [256]bool) {
	for c := range table {
		table[c] = c <= ' ' || c >= maskByte || strings.IndexByte("%\"<>\\^`{|}", byte(c)) >= 0
	}
	return table
}()

func mask(s string) string {
	var b []byte
	done := 0
	for i := range len(s) {
		if masked[s[i]] {
			b = hex.AppendEncode(append(append(b, s[done:i]...), maskByte), []byte{s[i]})
			done = i + 1
		}
	}
	if b != nil {
		s = string(append(b, s[done:]...))
	}
	if i := strings.IndexByte(s, '/') + 1; strings.Contains(s[i:], "//") || i > 1 && s[i-2] != ':' && strings.HasPrefix(s[i:], "/") {
		s = fillSegments(s)
	}
	if strings.HasSuffix(s, "#") && !iri.IsAbsolute(s) {
		s += maskNothing
	}
	return s
}

// fillSegments parts each pair of slashes that does not start an authority.
func fillSegments(s string) string {
	start := strings.IndexByte(s, '/')
	if start == 0 || s[start-1] == ':' {
		start++
	}
	rest := s[start:]
	for range 2 { // the pairs of "///" overlap
		rest = strings.ReplaceAll(rest, "//", "/"+maskNothing+"/")
	}
	return s[:start] + rest
}

// maskBase prepares a masked string for use as a base.
func maskBase(base string) string {
	if scheme, rest, _ := strings.Cut(base, ":"); iri.IsAbsolute(base) && !strings.HasPrefix(rest, "/") {
		return scheme + ":" + maskAuthority + rest
	}
	return base
}

func unmask(s string) string {
	s = strings.Replace(s, maskAuthority, "", 1)
	var b []byte
	for {
		i := strings.IndexByte(s, maskByte)
		if i < 0 || i+len(maskNothing) > len(s) {
			if b == nil {
				return s
			}
			return string(append(b, s...))
		}
		if b == nil {
			b = make([]byte, 0, len(s))
		}
		b, _ = hex.AppendDecode(append(b, s[:i]...), []byte(s[i+1:i+len(maskNothing)])) // fails only on maskNothing
		s = s[i+len(maskNothing):]
	}
}
