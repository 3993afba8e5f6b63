package client

import (
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
)

func TestMirrors(t *testing.T) {
	m, err := newMirrors(map[string]string{
		"http://a.example":       "http://localhost:1/a",
		"http://a.example/deep/": "http://localhost:2/",
		"https://a.example/":     "http://localhost:1/a/",
		"http://b.example/data":  "http://localhost:3",
	})
	if err != nil {
		t.Fatal(err)
	}
	for name, wire := range map[string]string{
		"http://a.example/x":       "http://localhost:1/a/x",
		"https://a.example/x":      "http://localhost:1/a/x",
		"http://a.example/deep/x":  "http://localhost:2/x",
		"http://b.example/data/x":  "http://localhost:3/x",
		"http://b.example/data7":   "http://localhost:3/7",
		"http://a.example.org/x":   "http://a.example.org/x",
		"http://a.example/@evil/x": "http://localhost:1/a/@evil/x",
	} {
		u, _ := weburl.ParseURL(name)
		if got := m.toWire(u); got.String() != wire || m.fromWire(got, u).String() != name {
			t.Errorf("%s goes to %s, and comes back as %s", name, got, m.fromWire(got, u))
		}
	}
}
