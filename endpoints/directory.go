package endpoints

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/weburl"

	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/protocol"
	"github.com/ldwalk/ldwalk/internal/web/publishers"
)

// Settings are what the user says about endpoints, as in traverse.Options.
type Settings struct {
	Endpoints  []string
	Fallbacks  map[string][]string
	Mode       publishers.Mode
	Publishers string
	Mirrors    map[string]string
}

// Directory says which endpoints serve which IRIs. It is immutable.
type Directory struct {
	named     []protocol.Address // asked about every node
	fallbacks publishers.Table   // the user's, which have only a prefix and endpoints
	table     publishers.Table
	mode      publishers.Mode
	mirrored  []string // prefixes of URLs
}

// NewDirectory reads the settings, and the file that they name.
func NewDirectory(s Settings) (d *Directory, err error) {
	d = &Directory{mode: s.Mode}
	if d.named, err = addresses(s.Endpoints); err != nil {
		return nil, err
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(s.Fallbacks), func(a, b string) int { return len(b) - len(a) }) {
		p := publishers.Publisher{Prefix: prefix}
		if p.Endpoints, err = addresses(s.Fallbacks[prefix]); err != nil {
			return nil, fmt.Errorf("the fallback for %q: %w", weburl.Redact(prefix), err)
		}
		d.fallbacks = append(d.fallbacks, p)
	}
	for prefix := range s.Mirrors {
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

// Configure tells a client the URLs that the user named, and the publishers' paces.
func (d *Directory) Configure(config *client.Config) {
	for _, p := range slices.Concat(publishers.Table{{Endpoints: d.named}}, d.fallbacks, d.table) {
		if !p.BuiltIn {
			config.Named = append(config.Named, p.URLs()...)
		}
	}
	config.Paces = d.table.Paces()
}

// Sources returns the endpoints that are asked about every node.
func (d *Directory) Sources(client *client.Client) (sources []lookup.Source) {
	for _, a := range d.named {
		sources = append(sources, Endpoint{a, client})
	}
	return sources
}

func (d *Directory) isMirrored(url string) bool {
	return slices.ContainsFunc(d.mirrored, func(prefix string) bool { return strings.HasPrefix(url, prefix) })
}

// strays reports whether a built-in URL would take the IRI away from the mirror that the user gave it.
func (d *Directory) strays(p *publishers.Publisher, iri, url string) bool {
	if !p.BuiltIn || len(d.mirrored) == 0 || d.isMirrored(url) {
		return false
	}
	u, err := weburl.ParseURL(iri)
	return err == nil && d.isMirrored(u.String())
}

// DocumentURL is deref.Options.Direct.
func (d *Directory) DocumentURL(url string) string {
	p := d.table.Find(url)
	if p == nil || d.strays(p, url, p.DocumentURL(url)) {
		return ""
	}
	return p.DocumentURL(url)
}

// route is how an IRI is looked up.
type route struct {
	mode      publishers.Mode
	endpoints []protocol.Address
	known     bool // there is no need to look for endpoints
}

func (d *Directory) route(iri string) route {
	var r route
	if p := d.table.Find(iri); p != nil {
		r.endpoints = slices.DeleteFunc(slices.Clone(p.Endpoints), func(a protocol.Address) bool { return d.strays(p, iri, a.String()) })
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
	if r.mode = cmp.Or(d.mode, r.mode, publishers.Auto); r.mode == publishers.Off {
		r.endpoints, r.known = nil, true
	}
	return r
}
