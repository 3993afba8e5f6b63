package weburl

import "testing"

func TestParseURL(t *testing.T) {
	for iri, want := range map[string]string{
		"http://a.example":                            "http://a.example/",
		"HTTP://A.Example:80/X#frag":                  "http://a.example/X",
		"https://a.example:443?q=é f":                 "https://a.example/?q=%C3%A9%20f",
		"http://me:pw@a.example:8080/a@b":             "http://a.example:8080/a@b",
		"http://bücher.example/é%e9%":                 "http://xn--bcher-kva.example/%C3%A9%e9%25",
		"http://[::1]:80/a[0]'(x)":                    "http://[::1]/a[0]'(x)",
		"http://a.example/a\r\nHost: b":               "http://a.example/a%0D%0AHost:%20b",
		"http://a.example/%41":                        "http://a.example/%41",
		"http://a.example/pub/../private/./b?x=/../y": "http://a.example/private/b?x=/../y",
		"http://a.example/../a/b/%2e%2E":              "http://a.example/a/",
		"http://a.example/.well-known//..a/%2f":       "http://a.example/.well-known//..a/%2f",
		"http:///nohost":                              "",
		"http://a b/":                                 "",
		"ftp://a.example/":                            "",
		"file:///etc/passwd":                          "",
		"urn:isbn:1":                                  "",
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

func TestMaskKeys(t *testing.T) {
	for query, want := range map[string]string{
		"api_key=K&default-graph-uri=http%3A%2F%2Fa.example%2Fgraph2026":  "api_key=REDACTED&default-graph-uri=http%3A%2F%2Fa.example%2Fgraph2026",
		"author=me&auth=K&accessToken=K&timeout=30000":                    "author=me&auth=REDACTED&accessToken=REDACTED&timeout=30000",
		"k=0123456789abcdef0123456789&dataset=a-name-that-is-rather-long": "k=REDACTED&dataset=a-name-that-is-rather-long",
	} {
		if got := MaskKeys("http://a.example/key?" + query); got != "http://a.example/key?"+want {
			t.Errorf("got %s", got)
		}
	}
}
