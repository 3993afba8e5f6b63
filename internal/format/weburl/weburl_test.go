package weburl

import "testing"

func TestParseURL(t *testing.T) {
	for iri, want := range map[string]string{
		"http://a.example":                "http://a.example/",
		"HTTP://A.Example:80/X#frag":      "http://a.example/X",
		"https://a.example:443?q=é f":     "https://a.example/?q=%C3%A9%20f",
		"http://me:pw@a.example:8080/a@b": "http://a.example:8080/a@b",
		"http://bücher.example/é%e9%":     "http://xn--bcher-kva.example/%C3%A9%e9%25",
		"http://[::1]:80/a[0]'(x)":        "http://[::1]/a[0]'(x)",
		"http://a.example/a\r\nHost: b":   "http://a.example/a%0D%0AHost:%20b",
		"http://a.example/%41":            "http://a.example/%41",
		"http:///nohost":                  "",
		"http://a b/":                     "",
		"ftp://a.example/":                "",
		"file:///etc/passwd":              "",
		"urn:isbn:1":                      "",
	} {
		got := ""
		if u, err := ParseURL(iri); err == nil {
			got = u.String()
		}
		if got != want {
			t.Errorf("ParseURL(%q) = %q, want %q", iri, got, want)
		}
	}
}

func FuzzThePlainPathAgreesWithTheGeneralOne(f *testing.F) {
	for _, iri := range []string{"http://a.example/x_y,z#f", "https://a:8080/~/;=@", "http://a:80/", "http://A/", "http://a:1x2/", "http://a//b/../c", "http://:1/", "http://a/%28(x)'*!%2f", "http://a/%2"} {
		f.Add(iri)
	}
	f.Fuzz(func(t *testing.T, iri string) {
		want, err := parseAny(iri)
		got, _ := ParseURL(iri)
		text, _ := WireURL(iri)
		if (got == nil) != (err != nil) || err == nil && (got.Host != want.Host || got.Path != want.Path || got.String() != want.String() || text != want.String()) {
			t.Errorf("%q gives %#v and %q, want %#v", iri, got, text, want)
		}
	})
}
