package weblink

import (
	"fmt"
	"testing"
)

func TestParse(t *testing.T) {
	for header, want := range map[string]string{
		`<a>; rel=alternate; type=text/turtle`:                        `[{a text/turtle  [alternate]}]`,
		`<a,b;c>;REL="Alternate Meta" , <d>`:                          `[{a,b;c   [alternate meta]} {d   []}]`,
		`<a>; title="x, <b>; \"y\""; rel = "next"; rel=prev; flag`:    `[{a   [next]}]`,
		`<a>; rel=describedby; anchor="#other", <b>; rev=describedby`: `[{b   []}]`,
		`<a>; rel="unclosed`:                                          `[{a   [unclosed]}]`,
		`nonsense, <a`:                                                `[]`,
	} {
		if got := fmt.Sprint(Parse([]string{header})); got != want {
			t.Errorf("%s gives %s, want %s", header, got, want)
		}
	}
}
