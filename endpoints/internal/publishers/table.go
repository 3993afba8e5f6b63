// Package publishers is the table of what is known about publishers of Linked
// Data: where their documents and endpoints are, and how they want to be asked.
package publishers

import (
	"bytes"
	_ "embed" // for the built-in table
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

//go:embed builtin.ini
var builtin []byte

// Mode says when a publisher's endpoints are asked.
type Mode string

// The modes. A publisher with no preference has "".
const (
	Auto     Mode = "auto"     // for inverse steps, and where the document failed
	Always   Mode = "always"   // as well as the document
	First    Mode = "first"    // instead of the document, unless they fail
	Cheapest Mode = "cheapest" // they or the document, whichever is expected to answer sooner
	Off      Mode = "off"
)

// nameMark stands for the rest of an IRI in the URL of its document.
const nameMark = "{name}"

// Publisher is the entry for the IRIs that start with Prefix.
type Publisher struct {
	Prefix    string
	Document  string // a URL with nameMark in it, or ""
	Endpoints []protocol.Address
	Aliases   []string // prefixes under which the same things may be described
	Mode      Mode
	Pace      client.Pace
	BuiltIn   bool
}

// Table has each prefix once, the longest first.
type Table []Publisher

// Load returns the built-in table, with the entries of a file over it unless file is "".
func Load(file string) (Table, error) {
	table, err := parse(bytes.NewReader(builtin))
	if err != nil {
		return nil, fmt.Errorf("the built-in publishers: %w", err)
	}
	for i := range table {
		table[i].BuiltIn = true
	}
	if file != "" {
		f, err := os.Open(file)
		if err != nil {
			return nil, fmt.Errorf("cannot read the publishers: %w", err)
		}
		defer f.Close()
		own, err := parse(f)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		// A prefix of the user's covers all under it, or it would lose to longer ones that the user cannot see.
		table = slices.DeleteFunc(table, func(p Publisher) bool {
			return slices.ContainsFunc(own, func(o Publisher) bool { return strings.HasPrefix(p.Prefix, o.Prefix) })
		})
		table = append(table, own...)
	}
	slices.SortStableFunc(table, func(a, b Publisher) int { return len(b.Prefix) - len(a.Prefix) })
	return table, nil
}

// Find returns the entry with the longest prefix of an IRI, or nil.
func (t Table) Find(iri string) *Publisher {
	for i := range t {
		if strings.HasPrefix(iri, t[i].Prefix) {
			return &t[i]
		}
	}
	return nil
}

// Aliases returns the other IRIs that the table gives for an IRI.
func (t Table) Aliases(iri string) (others []string) {
	if p := t.Find(iri); p != nil {
		for _, alias := range p.Aliases {
			others = append(others, alias+iri[len(p.Prefix):])
		}
	}
	return others
}

// DocumentURL returns where the document for a URL under the prefix is, or "" if that is not known.
func (p *Publisher) DocumentURL(url string) string {
	name := strings.TrimPrefix(url, p.Prefix)
	if name == "" || strings.Contains(name, "?") {
		return ""
	}
	return strings.ReplaceAll(p.Document, nameMark, name)
}

// URLs returns where the entry sends requests, with any credentials.
func (p *Publisher) URLs() (urls []string) {
	if p.Document != "" {
		urls = append(urls, p.Document)
	}
	for _, a := range p.Endpoints {
		urls = append(urls, a.Written())
		for _, other := range a.Alternatives {
			urls = append(urls, other.Written())
		}
	}
	return urls
}

// Paces returns the pace for each host that an entry names. Where entries differ, the slower holds.
func (t Table) Paces() map[string]client.Pace {
	paces := map[string]client.Pace{}
	for _, p := range t {
		for _, text := range append(p.URLs(), p.Prefix) {
			u, err := weburl.ParseURL(text)
			if err != nil || p.Pace == (client.Pace{}) {
				continue
			}
			pace := paces[u.Host]
			if pace.Interval = max(pace.Interval, p.Pace.Interval); pace.Parallel == 0 || p.Pace.Parallel > 0 && p.Pace.Parallel < pace.Parallel {
				pace.Parallel = p.Pace.Parallel
			}
			paces[u.Host] = pace
		}
	}
	return paces
}
