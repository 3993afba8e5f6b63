package testweb

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/rdf"
)

// Shape is a way to publish the triples of one node.
type Shape string

// The shapes.
const (
	OneDocument  Shape = "one document"
	LinkPages    Shape = "pages by Link header"
	HydraPages   Shape = "Hydra view"
	CKANPages    Shape = "Hydra strings"
	TreePages    Shape = "TREE"
	OSLCPages    Shape = "OSLC"
	StreamPages  Shape = "ActivityStreams" // the node's as:items hang on pages
	SeeAlso      Shape = "seeAlso"
	Pod          Shape = "pod"
	Moved        Shape = "301"
	InPlace      Shape = "in place" // its own document is empty, or it has none
	itemsOfPages       = "https://www.w3.org/ns/activitystreams#items"
)

// Shapes lists them all.
func Shapes() []Shape {
	return []Shape{OneDocument, LinkPages, HydraPages, CKANPages, TreePages, OSLCPages, StreamPages, SeeAlso, Pod, Moved, InPlace}
}

// PublishInShapes serves a graph with each node in a shape picked at random, and returns
// the shapes. A client that reads them all finds exactly the graph, from any node that
// is not InPlace, as long as it does not step by the vocabularies of the shapes.
//
// The graph's http IRIs must have no fragment, query or slash in their names.
func (w *Web) PublishInShapes(triples []rdf.Triple, random *rand.Rand) map[rdf.Term]Shape {
	s := &shaper{
		random: random, around: map[rdf.Term][]rdf.Triple{}, shapes: map[rdf.Term]Shape{},
		bodies: map[string]string{}, next: map[string]string{},
	}
	var nodes []rdf.Term
	for _, t := range triples {
		for _, node := range slices.Compact([]rdf.Term{t.Subject, t.Object}) {
			if node.Kind() == rdf.KindIRI && s.around[node] == nil {
				nodes = append(nodes, node)
			}
			s.around[node] = append(s.around[node], t)
		}
	}
	for _, node := range nodes {
		s.shapes[node] = s.pick(node)
	}
	for _, node := range nodes {
		if s.shapes[node] == Moved && slices.ContainsFunc(s.around[node], func(t rdf.Triple) bool {
			return t.Subject == t.Object || s.shapes[t.Subject] == InPlace || s.shapes[t.Object] == InPlace
		}) {
			s.shapes[node] = OneDocument // a step back would lead to its other name
		}
		s.publish(w, node)
	}
	origins := map[string]bool{}
	for url := range s.bodies {
		origins[originOf(url)] = true
	}
	for origin := range origins {
		w.Handle(origin+"/*", func(rw http.ResponseWriter, r *http.Request) { s.serve(rw, r, origin+r.RequestURI) })
	}
	return maps.Clone(s.shapes)
}

type shaper struct {
	random *rand.Rand
	around map[rdf.Term][]rdf.Triple
	shapes map[rdf.Term]Shape
	bodies map[string]string // by URL
	next   map[string]string // for Link headers
}

func (s *shaper) serve(rw http.ResponseWriter, r *http.Request, url string) {
	body, ok := s.bodies[url]
	if !ok {
		http.NotFound(rw, r)
		return
	}
	if s.next[url] != "" {
		rw.Header().Set("Link", "<"+s.next[url]+`>; rel="next"`)
	}
	rw.Header().Set("Content-Type", "text/turtle")
	_, _ = rw.Write([]byte(Prefixes + body))
}

// Prefixes declares, in Turtle, the vocabularies of the shapes.
const Prefixes = `@prefix as: <https://www.w3.org/ns/activitystreams#> . @prefix hydra: <http://www.w3.org/ns/hydra/core#> .
@prefix ldp: <http://www.w3.org/ns/ldp#> . @prefix oslc: <http://open-services.net/ns/core#> .
@prefix pim: <http://www.w3.org/ns/pim/space#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix solid: <http://www.w3.org/ns/solid/terms#> . @prefix tree: <https://w3id.org/tree#> .
`

func (s *shaper) pick(node rdf.Term) Shape {
	if site.URL(node) == "" {
		return InPlace
	}
	shape := Shapes()[s.random.IntN(len(Shapes()))]
	abroad := func(end rdf.Term) bool {
		return end.Kind() == rdf.KindIRI && originOf(end.Value()) != originOf(node.Value())
	}
	if shape == InPlace && slices.ContainsFunc(s.around[node], func(t rdf.Triple) bool { return abroad(t.Subject) || abroad(t.Object) }) {
		return OneDocument
	}
	return shape
}

// add puts triples into a document, and all those of the nodes in them that are described in place.
func (s *shaper) add(url string, triples ...rdf.Triple) {
	triples = slices.Clone(triples)
	seen := map[rdf.Term]bool{}
	for i := 0; i < len(triples); i++ {
		for _, node := range []rdf.Term{triples[i].Subject, triples[i].Object} {
			if s.shapes[node] == InPlace && !seen[node] {
				seen[node], triples = true, append(triples, s.around[node]...)
			}
		}
	}
	s.bodies[url] += string(site.NTriples(triples))
}

func (s *shaper) write(url, format string, args ...any) {
	s.bodies[url] += fmt.Sprintf(format, args...) + "\n"
}

func (s *shaper) publish(w *Web, node rdf.Term) {
	url, triples := node.Value(), s.around[node]
	switch shape := s.shapes[node]; shape {
	case InPlace:
		if site.URL(node) != "" {
			s.add(url)
		}
	case OneDocument:
		s.add(url, triples...)
	case Moved:
		w.Redirect(url, http.StatusMovedPermanently, url+"/")
		s.bodies[url+"/"] = strings.ReplaceAll(string(site.NTriples(triples)), node.String(), "<"+url+"/>")
	case SeeAlso:
		s.seeAlso(node, triples)
	case Pod:
		s.pod(node, triples)
	default:
		s.pages(node, triples, shape)
	}
}

func (s *shaper) seeAlso(node rdf.Term, triples []rdf.Triple) {
	url, elsewhere := node.Value(), map[rdf.Term]bool{}
	s.write(url, "<> rdfs:seeAlso <%s.more> .", url)
	s.add(url + ".more")
	for _, t := range triples {
		if _, decided := elsewhere[t.Predicate]; !decided {
			elsewhere[t.Predicate] = s.random.IntN(2) == 0
		}
		// One predicate is never split, since a step that the node's own document has is not sought elsewhere.
		if t.Subject == node && !elsewhere[t.Predicate] {
			s.add(url, t)
		} else {
			s.add(url+".more", t)
		}
	}
	for _, t := range triples {
		if t.Subject == node && strings.Contains(s.bodies[url], node.String()+" "+t.Predicate.String()) {
			s.add(url, t) // a node in place has brought the predicate in
		}
	}
}

func (s *shaper) pod(node rdf.Term, triples []rdf.Triple) {
	url := node.Value()
	root := url + ".pod/"
	s.write(url, "<> pim:storage <%s> ; solid:publicTypeIndex <%s.types> .", root, url)
	s.write(url+".types", "[] solid:forClass <urn:class> ; solid:instanceContainer <%s.aside/> .", url)
	s.write(root, "<> ldp:contains <inner/> .")
	folders := []string{root, root + "inner/", url + ".aside/"}
	for _, folder := range folders {
		s.add(folder)
	}
	for i, t := range triples {
		if t.Subject == node {
			s.add(url, t)
			continue
		}
		folder := folders[s.random.IntN(len(folders))]
		s.write(folder, "<> ldp:contains <%d> .", i)
		s.add(fmt.Sprint(folder, i), t)
	}
}

func (s *shaper) pages(node rdf.Term, triples []rdf.Triple, shape Shape) {
	urls := []string{node.Value()}
	for i := range 1 + s.random.IntN(3) {
		urls = append(urls, fmt.Sprintf("%s?page=%d", urls[0], i+2))
	}
	for i, url := range urls[1:] {
		before := urls[i]
		s.add(url)
		switch s.add(before); shape {
		case LinkPages:
			s.next[before] = url
		case HydraPages:
			s.write(before, "%s hydra:view <#view> . <#view> hydra:next <%s> .", node, url)
		case CKANPages:
			s.write(before, "<#page> hydra:nextPage %q .", url)
		case TreePages:
			s.write(urls[s.random.IntN(i+1)], "%s tree:view <> . <> tree:relation [ tree:node <%s> ] .", node, url)
		case OSLCPages:
			s.write(before, "<#info> a oslc:ResponseInfo ; oslc:nextPage <%s> .", url)
		case StreamPages:
			s.write(url, "<> as:partOf %s .", node)
			s.write(before, "<> as:%s <%s> .", []string{"first", "next"}[min(i, 1)], url)
		}
	}
	for _, t := range triples {
		url := urls[s.random.IntN(len(urls))]
		if shape == StreamPages && t.Subject == node && t.Predicate.Value() == itemsOfPages && t.Object != node && s.shapes[t.Object] != InPlace {
			t.Subject = rdf.IRI(url)
		} else if shape == StreamPages {
			url = urls[0]
		}
		s.add(url, t)
	}
}
