package jsonld

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"strings"

	"github.com/piprate/json-gold/ld"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/internal/format/textin"
)

// maxContexts bounds the remote contexts of a document, and so its requests.
const maxContexts = 16

var keywordForm = regexp.MustCompile(`^@[a-zA-Z]+$`)

// Loader fetches a remote context.
type Loader func(url string) (body []byte, finalURL string, err error)

type remote struct {
	context any
	terms   int
	err     error
}

// contexts is json-gold's document loader, and keeps the account of its work.
type contexts struct {
	load   Loader
	out    *sink.Sink
	loaded map[string]remote

	work    int
	scoped  map[string]int // terms that bring a context with them, and its size
	imports reach          // of all remote contexts together
	tree    any            // the document being expanded
	charged reach          // what it has been charged so far

	invalid error // what vet found
	failure error // a limit, or the latest context that could not be loaded
}

// LoadDocument implements ld.DocumentLoader.
func (c *contexts) LoadDocument(maskedURL string) (*ld.RemoteDocument, error) {
	url, _, _ := strings.Cut(unmask(maskedURL), "#")
	r, known := c.loaded[url]
	if !known {
		r = c.fetch(url)
	}
	if r.err == nil {
		r.err = c.spend(loadWork + defineWork*r.terms + c.imports.terms)
	}
	if r.err != nil {
		c.failure = r.err
		return nil, r.err
	}
	if definitions, ok := r.context.(map[string]any); ok {
		r.context = maps.Clone(definitions) // @import writes into it
	}
	return &ld.RemoteDocument{DocumentURL: maskedURL, Document: map[string]any{"@context": r.context}}, nil
}

func (c *contexts) fetch(url string) (r remote) {
	refuse := func(cause error) remote {
		message := fmt.Sprintf("the JSON-LD context %s could not be loaded: %v", sink.Quote(url), cause)
		return remote{err: &sink.Error{Message: message, Err: fmt.Errorf("%w: %w", sink.ErrContext, cause)}}
	}
	switch {
	case !iri.IsHTTP(url):
		return refuse(errNotHTTP)
	case c.load == nil:
		return refuse(errNoLoader)
	case len(c.loaded) >= maxContexts:
		return refuse(fmt.Errorf("%w: more than %d remote contexts", sink.ErrLimit, maxContexts))
	}
	defer func() { c.loaded[url] = r }()
	body, finalURL, err := c.load(url)
	if err != nil {
		return refuse(err)
	}
	text, err := textin.ReadAll(bytes.NewReader(body))
	if err != nil {
		return refuse(err)
	}
	c.out.Input += int64(len(text))
	// A repeated key loses a definition, not data, so it is no skip of the document.
	document, err := newDecoder([]byte(text), &sink.Sink{Strict: c.out.Strict}).document()
	if err != nil {
		return refuse(err)
	}
	object, _ := document.(map[string]any)
	context, ok := object["@context"]
	if !ok {
		return refuse(errNoContext)
	}
	if finalURL == "" {
		finalURL = url
	}
	context = anchor(context, mask(finalURL))
	size := c.measure(context)
	c.imports = c.imports.plus(size)
	return remote{context: context, terms: size.terms, err: c.charge()}
}

// anchor makes the references of a context to others absolute. They are relative
// to the document that holds them, where json-gold would use the current @base.
func anchor(context any, base string) any {
	switch c := context.(type) {
	case string:
		return iri.Resolve(base, c)
	case []any:
		for i := range c {
			c[i] = anchor(c[i], base)
		}
	case map[string]any:
		for key, value := range c {
			if definition, _ := value.(map[string]any); definition["@context"] != nil {
				definition["@context"] = anchor(definition["@context"], base)
			} else if key == "@import" {
				c[key] = anchor(value, base)
			}
		}
	}
	return context
}

// vet finds what json-gold lets pass in a context, or would misread.
func (c *contexts) vet(context map[string]any) {
	for _, term := range [...]string{"", "@context", "@type"} {
		value, present := context[term]
		definition, _ := value.(map[string]any)
		if present && c.out.Strict && (term != "@type" || len(definition) == 0) {
			c.invalid = &sink.Error{Message: "invalid JSON-LD: a context defines the term " + sink.Quote(term)}
		}
	}
	for term, value := range context {
		definition, _ := value.(map[string]any)
		if reverse, _ := definition["@reverse"].(string); keywordForm.MatchString(reverse) {
			delete(context, term) // reserved for later versions, and to be ignored
		}
		if definition["@id"] == "@nest" && definition["@context"] != nil {
			context[term] = nil
			if err := c.out.Skip(&sink.Error{Message: "a JSON-LD term for @nest with a context of its own is not read"}); err != nil {
				c.invalid = err
			}
		}
	}
}
