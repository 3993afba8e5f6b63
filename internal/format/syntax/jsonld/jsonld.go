// Package jsonld reads JSON-LD 1.1. json-gold expands the document. Reading the
// JSON, loading contexts and making triples are done here, because its own ways
// open local files and take time quadratic in the values of a property.
package jsonld

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/piprate/json-gold/ld"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

var (
	errNotHTTP   = errors.New("only http and https are followed")
	errNoLoader  = errors.New("remote contexts are not fetched here; put the context into the document")
	errNoContext = errors.New("it has no @context")
)

// Reader reads the JSON-LD of one document, which a page may hold in several scripts.
type Reader struct {
	// Outer, if set, is the URL of a context that applies before the document's own.
	Outer string
	// Implied, if set, is the URL of the context of a document that has none.
	Implied string
	// HAL holds the _links that have been read.
	HAL []HALLink
	// Reserve, if set, is told the [Footprint] of each text before it is read, and its negative after.
	Reserve func(bytes int) error

	contexts
	linesBefore int  // in a stream with a document on each line
	blankKey    bool // a key of the document names a blank node
	base        string
	options     *ld.JsonLdOptions
	applied     map[string]*ld.Context
}

// NewReader returns a Reader that emits into out. Load may be nil.
func NewReader(load Loader, version10 bool, out *sink.Sink) *Reader {
	r := &Reader{contexts: contexts{load: load, out: out, loaded: map[string]remote{}, scoped: map[string]int{}}}
	r.applied = map[string]*ld.Context{}
	r.options = &ld.JsonLdOptions{ProcessingMode: ld.JsonLd_1_1, DocumentLoader: &r.contexts}
	if version10 {
		r.options.ProcessingMode = ld.JsonLd_1_0
	}
	return r
}

// Parse reads UTF-8 text. Declared says that it was sent as JSON-LD. The base
// must be the same in every call.
func (r *Reader) Parse(text []byte, base string, declared bool) error {
	if r.Reserve != nil {
		size := Footprint(text)
		defer func() { _ = r.Reserve(-size) }() // giving back cannot fail anew
		if err := r.Reserve(size); err != nil {
			return err
		}
	}
	d := newDecoder(text, r.out)
	d.line += r.linesBefore
	tree, err := d.document()
	outer := r.Outer
	if outer == "" && !d.sawContext {
		outer = r.Implied
	}
	if outer != "" {
		d.linked, d.sawContext = true, true
		prependContext(tree, mask(outer))
	}
	r.blankKey = d.blankKey
	if fault := sink.Syntax(err); fault != nil && !declared && !d.linked {
		fault.Message, fault.Err = "not RDF: "+fault.Message, sink.ErrNotRDF
	}
	if err != nil {
		return err
	}
	plain := sink.NotRDF("JSON with no @context, @id or @graph")
	if _, isArray := tree.([]any); !declared && !d.linked || !isArray && !isObject(tree) {
		return plain
	}
	base, _, _ = strings.Cut(base, "#")
	r.base = base
	r.options.Base = maskBase(mask(base))
	if object, _ := tree.(map[string]any); object["@context"] != nil {
		object["@context"] = anchor(object["@context"], mask(base))
	}
	r.tree, r.charged = tree, reach{}
	if err = r.charge(); err != nil {
		return err
	}
	before := r.out.Triples
	active := ld.NewContext(nil, r.options)
	if items, ok := tree.([]any); ok {
		err = r.each(items, func(item any) error { return r.read(active, item) })
	} else {
		err = r.read(active, tree)
	}
	switch {
	case err != nil, r.out.Strict, d.sawContext, d.bareKey == "":
		return err
	case !d.linked && r.out.Triples == before:
		return plain
	}
	return r.out.Skip(&sink.Error{Message: "the key " + sink.Quote(unmask(d.bareKey)) + " means nothing, as there is no @context"})
}

// Footprint estimates the bytes that a text takes once it is decoded and expanded, when
// each object and each value is a map. 400,000 objects of one member took 600 MB.
func Footprint(text []byte) int {
	count := func(c byte) int { return bytes.Count(text, []byte{c}) }
	return 1000*count('{') + 400*count(',') + 100*count('[') + 2*len(text)
}

// prependContext makes url the first context of each top-level object.
func prependContext(tree any, url string) {
	for _, item := range asList(tree) {
		object, ok := item.(map[string]any)
		if !ok {
			continue
		}
		own, has := object["@context"]
		switch list, isList := own.([]any); {
		case isList:
			object["@context"] = append([]any{url}, list...)
		case has:
			object["@context"] = []any{url, own}
		default:
			object["@context"] = url
		}
	}
}

// each reads items, and skips those that are at fault.
func (r *Reader) each(items []any, read func(any) error) error {
	for _, item := range items {
		err := read(item)
		if fault, ok := errors.AsType[*sink.Error](err); ok && !errors.Is(err, sink.ErrLimit) {
			err = r.out.Skip(fault)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// read emits the triples of a top-level object.
func (r *Reader) read(active *ld.Context, item any) error {
	top, _ := item.(map[string]any)
	r.declare(top["@context"])
	active, err := r.shared(active, item)
	if err != nil {
		return err
	}
	expanded, err := r.expand(active, item)
	if object, ok := item.(map[string]any); ok && err != nil && !r.out.Strict && !errors.Is(err, sink.ErrLimit) {
		if active, err = r.enter(active, object); err == nil {
			if err = r.prune(active, object, maxPruneDepth); err == nil {
				expanded, err = r.expand(active, object)
			}
		}
	}
	if err != nil {
		return err
	}
	r.readLinks(top["_links"], expanded)
	if object, _ := expanded.(map[string]any); len(object) == 1 && object["@graph"] != nil && isObject(r.tree) {
		expanded = object["@graph"]
	}
	return (&emitter{r.out, r.blankKey}).nodes(expanded, defaultGraph)
}

// declare reports the terms of a context that serve as prefixes.
func (r *Reader) declare(context any) {
	for _, item := range asList(context) {
		terms, _ := item.(map[string]any)
		for _, term := range slices.Sorted(maps.Keys(terms)) {
			namespace, _ := terms[term].(string)
			if definition, _ := terms[term].(map[string]any); definition["@prefix"] == true {
				namespace, _ = definition["@id"].(string)
			} else if !strings.HasSuffix(namespace, "/") && !strings.HasSuffix(namespace, "#") {
				continue
			}
			if strings.Contains(namespace, "://") || strings.HasPrefix(namespace, "urn:") { // and so no compact IRI
				r.out.Declare(unmask(term), unmask(namespace))
			}
		}
	}
}

// shared applies a context that is just a URL once for all the top-level objects
// that name it. Pages name schema.org's, with thousands of terms, in every script.
func (r *Reader) shared(active *ld.Context, item any) (inner *ld.Context, err error) {
	object, _ := item.(map[string]any)
	url, ok := object["@context"].(string)
	if !ok {
		return active, nil
	}
	if inner = r.applied[url]; inner == nil {
		if inner, err = r.enter(active, object); err != nil {
			return nil, err
		}
		r.applied[url] = inner
	}
	if inner.RevertToPreviousContext() != inner { // it does not propagate, so it must be met in place
		object["@context"] = url
		return active, nil
	}
	delete(object, "@context")
	return inner, nil
}

func isObject(value any) bool {
	_, ok := value.(map[string]any)
	return ok
}

func (r *Reader) expand(active *ld.Context, element any) (expanded any, err error) {
	err = r.guarded(func() (err error) {
		expanded, err = ld.NewJsonLdApi().Expand(active, "", element, r.options, false, nil)
		return err
	})
	return expanded, err
}

// enter applies the context of an object and takes it out, so that the parts of
// the object can be tried without processing it again for each.
func (r *Reader) enter(active *ld.Context, object map[string]any) (inner *ld.Context, err error) {
	local, ok := object["@context"]
	if !ok {
		return active, nil
	}
	err = r.guarded(func() (err error) {
		inner, err = active.Parse(local)
		return err
	})
	delete(object, "@context")
	return inner, err
}

// guarded runs json-gold, which panics on some malformed documents.
func (r *Reader) guarded(run func() error) (err error) {
	r.failure = nil
	defer func() {
		if cause := recover(); cause != nil {
			err = errors.New("a keyword has a value of the wrong kind")
		}
		if r.failure != nil {
			err = r.failure
		} else if err != nil {
			err = &sink.Error{Message: fmt.Sprintf("invalid JSON-LD: %.200q", unmask(err.Error()))}
		}
	}()
	return run()
}

// maxPruneDepth lets prune go into the nodes of a graph, and of a graph in that.
const maxPruneDepth = 2

// prune takes out of an object each value that cannot be expanded, and reports
// it. The keywords that say what the object is stay, and it fails if they do.
func (r *Reader) prune(active *ld.Context, object map[string]any, depth int) error {
	frame := map[string]any{}
	var keys []string
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if keyword, _ := active.ExpandIri(key, false, true, nil, nil); keyword == "@id" || keyword == "@type" || key == "@context" {
			frame[key] = object[key]
		} else {
			keys = append(keys, key)
		}
	}
	// Each try expands the frame again.
	frameWork := r.weigh(frame, reach{terms: len(active.TermDefinitions)}, 0).terms + defineWork*r.measure(frame["@context"]).terms
	for _, value := range frame {
		frameWork += defineWork * len(asList(value))
	}
	try := func(key string, value any) error {
		if err := r.spend(frameWork); err != nil {
			return err
		}
		frame[key] = value
		defer delete(frame, key)
		_, err := r.expand(active, frame)
		return err
	}
	if _, err := r.expand(active, frame); err != nil {
		return err
	}
	for _, key := range keys {
		whole := try(key, object[key])
		if whole == nil {
			continue
		}
		// A list with an item taken out would be another list, so it goes whole.
		items, isArray := object[key].([]any)
		divisible := isArray && !active.HasContainerMapping(key, "@list") && (key == "@graph" || !ld.IsKeyword(key))
		if !divisible {
			items = []any{object[key]}
		}
		var kept []any
		err := r.each(items, func(item any) error {
			if !divisible {
				return whole
			}
			err := try(key, []any{item})
			if node, ok := item.(map[string]any); ok && err != nil && key == "@graph" && depth > 0 {
				if err = r.prune(active, node, depth-1); err == nil {
					err = try(key, []any{item})
				}
			}
			if err == nil {
				kept = append(kept, item)
			}
			return err
		})
		if err != nil {
			return err
		}
		if object[key] = kept; len(kept) == 0 {
			delete(object, key)
		}
	}
	return nil
}
