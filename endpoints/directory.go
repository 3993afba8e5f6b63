package endpoints

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/endpoints/internal/publishers"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// directory says which endpoints serve which IRIs. It is immutable.
type directory struct {
	named     []protocol.Address // asked about every node
	fallbacks publishers.Table   // the user's, which have only a prefix and endpoints
	table     publishers.Table
	mode      publishers.Mode
	mirrored  []string // prefixes of URLs
}

// newDirectory reads the options, and the file that they name.
func newDirectory(s Options, mirrors map[string]string) (d *directory, err error) {
	d = &directory{mode: publishers.Mode(s.Mode)}
	for _, e := range s.Beside {
		d.named = append(d.named, handle.Get[*endpoint](e).address)
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(s.Fallbacks), func(a, b string) int { return len(b) - len(a) }) {
		p := publishers.Publisher{Prefix: prefix}
		if p.Endpoints, err = addresses(s.Fallbacks[prefix]); err != nil {
			return nil, option.Errorf("Fallbacks", "the fallback for %q: %v", weburl.Redact(prefix), err)
		}
		d.fallbacks = append(d.fallbacks, p)
	}
	for prefix := range mirrors {
		if u, err := weburl.ParseURL(prefix); err == nil { // the client refuses any other
			d.mirrored = append(d.mirrored, u.String())
		}
	}
	d.table, err = publishers.Load(s.Publishers)
	return d, err
}

func addresses(texts []string) (all []protocol.Address, err error) {
	for _, text := range texts {
		a, err := protocol.ParseAddress(text)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(all, a.Equal) {
			all = append(all, a)
		}
	}
	return all, nil
}

// introduce tells a client the URLs that the user named, and the publishers' paces.
func (d *directory) introduce(c *client.Client) error {
	for _, p := range slices.Concat(d.fallbacks, d.table) {
		for _, url := range p.URLs() {
			if p.BuiltIn {
				break
			}
			if err := c.Name(url); err != nil {
				return err
			}
		}
	}
	c.SetPaces(d.table.Paces())
	return nil
}

func (d *directory) isMirrored(url string) bool {
	return slices.ContainsFunc(d.mirrored, func(prefix string) bool { return strings.HasPrefix(url, prefix) })
}

// strays reports whether a built-in URL would take the IRI away from the mirror that the user gave it.
func (d *directory) strays(p *publishers.Publisher, iri, url string) bool {
	if !p.BuiltIn || len(d.mirrored) == 0 || d.isMirrored(url) {
		return false
	}
	u, err := weburl.ParseURL(iri)
	return err == nil && d.isMirrored(u.String())
}

// documentURL returns where the publisher of a URL says that its document is, or "".
func (d *directory) documentURL(url string) string {
	p := d.table.Find(url)
	if p == nil || d.strays(p, url, p.DocumentURL(url)) {
		return ""
	}
	return p.DocumentURL(url)
}

// access is how an IRI is looked up.
type access struct {
	mode      publishers.Mode
	endpoints []protocol.Address
	known     bool // there is no need to look for endpoints
}

// access returns that of an IRI. If keepToDocuments, no publisher's preference for Cheapest counts.
func (d *directory) access(iri string, keepToDocuments bool) access {
	var r access
	if p := d.table.Find(iri); p != nil {
		for _, a := range p.Endpoints {
			all := slices.DeleteFunc(append([]protocol.Address{a}, a.Alternatives...), func(a protocol.Address) bool { return d.strays(p, iri, a.String()) })
			if len(all) > 0 {
				all[0].Alternatives = all[1:]
				r.endpoints = append(r.endpoints, all[0])
			}
		}
		if r.known = len(r.endpoints) > 0; r.known || len(p.Endpoints) == 0 {
			r.mode = p.Mode
		}
	}
	if p := d.fallbacks.Find(iri); p != nil {
		r.endpoints, r.known = p.Endpoints, true
		if r.mode == publishers.Off {
			r.mode = "" // the user wants this endpoint asked
		}
	}
	if r.mode == publishers.Cheapest && keepToDocuments {
		r.mode = publishers.Auto
	}
	if r.mode = cmp.Or(d.mode, r.mode, publishers.Auto); r.mode == publishers.Off {
		r.endpoints, r.known = nil, true
	}
	return r
}
