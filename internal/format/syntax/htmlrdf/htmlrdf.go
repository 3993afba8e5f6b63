// Package htmlrdf finds the RDF in a web page: JSON-LD and Turtle scripts,
// Microdata, RDFa, and links to other representations.
package htmlrdf

import (
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/jsonld"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

// Link is a link to another representation or a description of the page.
type Link struct {
	Rel  string // alternate, meta, describedby, linkset or cite-as
	Type string // as written; it may be empty
	Href string // absolute, http or https
}

// Parse reads a page in UTF-8 into out, its scripts, its Microdata and its RDFa. The
// links are valid also with an error. In XHTML, <span/> is an empty element.
func Parse(text []byte, base string, xhtml bool, scripts *jsonld.Reader, out *sink.Sink) ([]Link, error) {
	root, err := tree(text, xhtml)
	if err != nil {
		return nil, err
	}
	for n := range root.Descendants() {
		if href, ok := attribute(n, "href"); ok && n.DataAtom == atom.Base {
			base = resolve(base, href)
			break
		}
	}
	base, _, _ = strings.Cut(base, "#")
	links, err := findLinks(root, base, out)
	if err == nil {
		err = readScripts(root, base, scripts, out)
	}
	if err == nil {
		err = readMicrodata(root, base, out)
	}
	if err == nil {
		err = readRDFa(root, base, out)
	}
	if err == nil && out.Triples == 0 && out.SkippedCount == 0 && !out.Strict {
		err = sink.NotRDF("an HTML page" + title(root) + " with no JSON-LD or RDFa, nor Microdata or Turtle")
	}
	return links, err
}

func attribute(n *html.Node, name string) (string, bool) {
	for _, a := range n.Attr {
		if a.Key == name && a.Namespace == "" {
			return a.Val, true
		}
	}
	return "", false
}

func has(n *html.Node, name string) bool {
	_, ok := attribute(n, name)
	return ok
}

func textOf(n *html.Node) string {
	var text strings.Builder
	for d := range n.Descendants() {
		if d.Type == html.TextNode {
			text.WriteString(d.Data)
		}
	}
	return text.String()
}

// title names the page in a message, where "Log in" tells the user what happened.
func title(root *html.Node) string {
	for n := range root.Descendants() {
		if n.DataAtom == atom.Title {
			return " titled " + sink.Quote(strings.TrimSpace(textOf(n)))
		}
	}
	return ""
}

func findLinks(root *html.Node, base string, out *sink.Sink) (links []Link, err error) {
	relations := []string{"alternate", "meta", "describedby", "linkset", "cite-as"}
	for n := range root.Descendants() {
		if n.DataAtom != atom.Link && n.DataAtom != atom.A {
			continue
		}
		rel, _ := attribute(n, "rel")
		href, linked := attribute(n, "href")
		mediaType, typed := attribute(n, "type")
		if !linked || !typed && n.DataAtom == atom.A {
			continue
		}
		written := strings.Fields(strings.ToLower(rel))
		for _, relation := range relations {
			if !slices.Contains(written, relation) {
				continue
			}
			if err = out.Spend(len(base)); err != nil {
				return links, err
			}
			if url := resolve(base, href); iri.IsHTTP(url) {
				links = append(links, Link{relation, mediaType, url})
			}
		}
	}
	return links, nil
}
