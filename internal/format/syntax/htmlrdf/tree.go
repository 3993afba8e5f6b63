package htmlrdf

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/net/html"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

// HTML copies each formatting element that is left open into every later
// paragraph, so a megabyte can ask for a hundred million nodes. Where that could
// happen they are parsed under other names, as plain elements. For a page that
// closes its elements the tree is the same.
const (
	maxCopies   = 1 << 20
	plainSuffix = "-ldwalk-plain"
)

var formatting = regexp.MustCompile(`(</?(?i:b|big|code|em|font|i|nobr|s|small|strike|strong|tt|u))([\s/>])`)

// maxRoots bounds repeated html and body tags, whose attributes the parser merges in quadratic time.
const maxRoots = 1000

var rootTag = regexp.MustCompile(`<(?i:html|body)[\s/>]`)

// tree parses a page. It ends the text with a comment, which lands inside
// whatever is still open, so that a page that was cut off can be told.
func tree(text []byte, xhtml bool) (*html.Node, error) {
	if start := bytes.LastIndexByte(text, '<'); start > bytes.LastIndexByte(text, '>') {
		text = text[:start]
	}
	if xhtml {
		text = closeEmptyElements(text)
	}
	tags := bytes.Count(text, []byte("<"))
	if tags > maxRoots && len(rootTag.FindAllIndex(text, maxRoots+1)) > maxRoots {
		return nil, &sink.Error{Message: fmt.Sprintf("the page has more than %d html and body tags", maxRoots), Err: sink.ErrLimit}
	}
	plain := mayExplode(text, tags)
	if plain {
		text = formatting.ReplaceAll(text, []byte("${1}"+plainSuffix+"${2}"))
	}
	root, err := html.ParseWithOptions(bytes.NewReader(append(text, "<!---->"...)), html.ParseOptionEnableScripting(false))
	if err != nil {
		return nil, sink.TooDeep(0, 0) // the only fault that the parser of HTML does not repair
	}
	if plain {
		for n := range root.Descendants() {
			n.Data = strings.ReplaceAll(n.Data, plainSuffix, "")
			for i, a := range n.Attr {
				n.Attr[i].Val = strings.ReplaceAll(a.Val, plainSuffix, "")
			}
		}
	}
	return root, nil
}

// mayExplode reports whether the formatting elements of a page, were they left
// open, could be copied more than maxCopies times.
func mayExplode(text []byte, tags int) bool {
	most := maxCopies / max(tags, 1)
	return tags > most && len(formatting.FindAllIndex(text, most+1)) > most
}

// closeEmptyElements writes <span/> as <span></span>, which HTML would otherwise
// take to hold, and to be the subject of, all that follows.
func closeEmptyElements(text []byte) []byte {
	closed := make([]byte, 0, len(text))
	for z := html.NewTokenizer(bytes.NewReader(text)); ; {
		kind := z.Next()
		closed = append(closed, z.Raw()...)
		if kind == html.ErrorToken {
			return closed
		}
		if name, _ := z.TagName(); kind == html.SelfClosingTagToken {
			z.NextIsNotRawText()
			if string(name) != "br" { // </br> would be a second one
				closed = append(closed[:len(closed)-len("/>")], " ></"+string(name)+">"...)
			}
		}
	}
}
