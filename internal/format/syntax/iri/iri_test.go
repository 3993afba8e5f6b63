package iri_test

import (
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
)

func TestResolveKeepsTextAsWritten(t *testing.T) {
	for _, c := range [][3]string{
		{"http://e/Köln/a", "Zoë's (100%)", "http://e/Köln/Zoë's (100%)"},
		{"http://e/a%c3%a9?q#f", "#", "http://e/a%c3%a9?q#"},
		{"HTTP://E", "a", "HTTP://E/a"},
		{"http://e/a//b", "c//../d", "http://e/a//c/d"},
		{"http://e/a", "http://f/../b", "http://f/../b"},
		{"tag:a/b", "c", "tag:a/c"},
		{"", "../a", "../a"},
	} {
		if got := iri.Resolve(c[0], c[1]); got != c[2] {
			t.Errorf("Resolve(%q, %q) = %q, want %q", c[0], c[1], got, c[2])
		}
	}
}

func TestResolveAgreesWithNetURL(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(among ...string) string { return among[random.IntN(len(among))] }
	for range 5000 {
		base := "http://e" + pick("", "/", "/a", "/a/b/", "/a/b/c") + pick("", "?q/r")
		segments := make([]string, random.IntN(5))
		for i := range segments {
			segments[i] = pick(".", "..", "x", ".y", "z..")
		}
		ref := pick("", "/", "//f/") + strings.Join(segments, "/") + pick("", "?s/../t") + pick("", "#u/./v")
		parsed, err := url.Parse(base)
		if err != nil {
			t.Fatal(err)
		}
		want, err := parsed.Parse(ref)
		if got := iri.Resolve(base, ref); err != nil || got != want.String() {
			t.Fatalf("Resolve(%q, %q) = %q, want %v, %v", base, ref, got, want, err)
		}
	}
}
