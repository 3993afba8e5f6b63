package demo

import (
	"bytes"
	"embed"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/demo/endpoint"
	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	bibHost       = "bib.example"
	filmHost      = "films.example"
	placeHost     = "places.example"
	kbHost        = "kb.example"
	anatomyHost   = "anatomy.example"
	statementHost = "statements.example"
	catalogHost   = "catalog.example"
	podHost       = "pod.example"

	rdfsLabel = "http://www.w3.org/2000/01/rdf-schema#label"
)

//go:embed *.ttl *.trig
var files embed.FS

// Prefixes returns the prefixes for the hosts.
func Prefixes() rdf.Prefixes {
	return rdf.Prefixes{
		"bib":   "http://" + bibHost + "/",
		"film":  "http://" + filmHost + "/",
		"place": "http://" + placeHost + "/",
		"kb":    "http://" + kbHost + "/entity/",
		"kbp":   "http://" + kbHost + "/prop/direct/",
		"anat":  "http://" + anatomyHost + "/",
		"stmt":  "http://" + statementHost + "/",
		"cat":   "http://" + catalogHost + "/",
		"pod":   "http://" + podHost + "/",
	}
}

// Graphs returns the triples that each host publishes.
func Graphs() map[string][]rdf.Triple {
	graphs := map[string][]rdf.Triple{}
	for host, published := range sites() {
		graphs[host] = slices.Clone(published.Triples())
	}
	return graphs
}

var sites = sync.OnceValue(func() map[string]*site.Site {
	sites := map[string]*site.Site{}
	for _, host := range []string{bibHost, filmHost, placeHost, kbHost, anatomyHost, statementHost} {
		sites[host] = site.NewSite(read(host), func(rdf.Triple) bool { return host != placeHost })
	}
	for _, host := range []string{catalogHost, podHost} {
		var err error
		sites[host], err = site.ReadDocuments(file(host, ".trig"), "application/trig")
		check(err)
	}
	return sites
})

// placesVoID announces the endpoint of the one host whose documents leave out incoming links.
const placesVoID = `@prefix void: <http://rdfs.org/ns/void#> .
<#places> a void:Dataset ; void:uriSpace "http://` + placeHost + `/" ; void:sparqlEndpoint </sparql> .
`

var placesEndpoint = sync.OnceValue(func() *endpoint.Endpoint { return endpoint.New(read(placeHost)) })

func file(host, extension string) io.Reader {
	text, err := files.ReadFile(strings.TrimSuffix(host, ".example") + extension)
	check(err)
	return bytes.NewReader(text)
}

func check(err error) {
	if err != nil {
		panic("the built-in sample web is broken: " + err.Error())
	}
}

// read parses a host's file. A node of the host with no label there is labelled by its name.
func read(host string) (triples []rdf.Triple) {
	_, err := syntax.Parse(file(host, ".ttl"), syntax.Options{ContentType: "text/turtle", Strict: true},
		func(t rdf.Triple) { triples = append(triples, t) })
	check(err)
	label := rdf.IRI(rdfsLabel)
	labelled := map[rdf.Term]bool{}
	for _, t := range triples {
		labelled[t.Subject] = labelled[t.Subject] || t.Predicate == label
	}
	for _, t := range triples {
		for _, node := range []rdf.Term{t.Subject, t.Object} {
			if name, own := strings.CutPrefix(node.Value(), "http://"+host+"/"); own && !labelled[node] {
				labelled[node] = true
				triples = append(triples, rdf.Triple{Subject: node, Predicate: label, Object: rdf.Literal(strings.ReplaceAll(name, "_", " "))})
			}
		}
	}
	return triples
}
