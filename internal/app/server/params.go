package server

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/internal/spelling"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

const (
	formType   = "application/x-www-form-urlencoded"
	sparqlType = "application/sparql-query"
)

// params reads the parameters of a request. It keeps the first fault, so that a
// route can read all that it takes and then check once.
type params struct {
	values   url.Values
	prefixes rdf.Prefixes
	known    []string
	err      error
}

// readParams takes those of the URL and of a form. A body that is a SPARQL query is the parameter "query".
func (s *server) readParams(x *exchange) (*params, error) {
	if err := x.allow(http.MethodGet, http.MethodHead, http.MethodPost); err != nil {
		return nil, err
	}
	r := x.request
	// Only once the body has been read does net/http notice a client that leaves.
	body, err := io.ReadAll(r.Body)
	if _, large := errors.AsType[*http.MaxBytesError](err); large {
		return nil, refuse(http.StatusRequestEntityTooLarge, "a request can be at most %d MiB", maxRequest>>20)
	} else if err != nil {
		return nil, refuse(http.StatusBadRequest, "cannot read the request: %w", err)
	}
	encoded := r.URL.RawQuery
	if r.Method == http.MethodPost && len(body) > 0 {
		kind, options, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
		switch charset := options["charset"]; {
		case kind == "application/sparql-update":
			return nil, errReadOnly()
		case kind == formType:
			encoded += "&" + string(body)
		case kind != sparqlType:
			return nil, refuse(http.StatusUnsupportedMediaType, "the Content-Type of a POST must be %s or %s", formType, sparqlType)
		case charset != "" && !strings.EqualFold(charset, "utf-8"):
			return nil, refuse(http.StatusUnsupportedMediaType, "a query must be in UTF-8, not %s", charset)
		default:
			encoded += "&query=" + url.QueryEscape(string(body))
		}
	}
	// Browsers and curl leave a semicolon as it is, and SPARQL is full of them.
	values, err := url.ParseQuery(strings.ReplaceAll(encoded, ";", "%3B"))
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "cannot read the parameters: %w", err)
	}
	return &params{values: values, prefixes: s.Prefixes}, nil
}

func errReadOnly() error {
	return refuse(http.StatusBadRequest, "this endpoint answers queries, and takes no updates")
}

func (p *params) fail(name string, err error) {
	if p.err == nil && err != nil {
		p.err = &refusal{http.StatusBadRequest, name, err}
	}
}

// check returns the first fault. A parameter that nothing has asked for is one: it
// may be a misspelt bound, or a setting that only the operator has.
func (p *params) check() error {
	for _, name := range slices.Sorted(maps.Keys(p.values)) {
		if slices.Contains(p.known, name) {
			continue
		}
		hint := "it takes " + strings.Join(slices.Compact(slices.Sorted(slices.Values(p.known))), ", ")
		if near := spelling.Nearest(name, p.known); near != "" {
			hint = "did you mean " + near + "?"
		}
		return &refusal{http.StatusBadRequest, name, fmt.Errorf("this route has no parameter %q; %s", name, hint)}
	}
	return p.err
}

func (p *params) all(name string) []string {
	p.known = append(p.known, name)
	return slices.DeleteFunc(slices.Clone(p.values[name]), func(v string) bool { return strings.TrimSpace(v) == "" })
}

// text returns "" for a parameter that is missing or blank.
func (p *params) text(name string) string {
	values := p.all(name)
	if len(values) == 0 {
		return ""
	}
	if len(values) > 1 {
		p.fail(name, fmt.Errorf("%s was given %d times; give it once", name, len(values)))
	}
	return values[0]
}

func (p *params) require(names ...string) {
	for _, name := range names {
		if len(p.all(name)) == 0 {
			p.fail(name, fmt.Errorf("%s is missing", name))
		}
	}
}

// parsed returns the zero value for a parameter that is missing or at fault.
func parsed[T any](p *params, name string, parse func(string) (T, error)) (none T) {
	text := p.text(name)
	if text == "" {
		return none
	}
	value, err := parse(text)
	if err != nil {
		p.fail(name, err)
		return none
	}
	return value
}

func (p *params) choice(name, preset string, words ...string) string {
	word := p.text(name)
	if word == "" {
		return preset
	}
	if !slices.Contains(words, word) {
		p.fail(name, fmt.Errorf("%s takes one of %s", name, strings.Join(words, ", ")))
	}
	return word
}

func (p *params) flag(name string, preset bool) bool {
	return p.choice(name, strconv.FormatBool(preset), "true", "false") == "true"
}

func (p *params) count(name string) int {
	return parsed(p, name, func(text string) (int, error) {
		n, err := strconv.ParseUint(text, 10, 31)
		if err != nil {
			return 0, fmt.Errorf("%s takes a whole number from 0 to 2147483647", name)
		}
		return int(n), nil
	})
}

// duration takes a bare number as seconds, which is how SPARQL clients send a timeout.
func (p *params) duration(name string) time.Duration {
	return parsed(p, name, func(text string) (time.Duration, error) {
		if strings.Trim(text, "0123456789.") == "" {
			text += "s"
		}
		d, err := time.ParseDuration(text)
		if err != nil || d < 0 {
			return 0, fmt.Errorf("%s takes a time such as 500ms or 90s", name)
		}
		return d, nil
	})
}

func (p *params) node(name string) rdf.Term {
	return parsed(p, name, func(text string) (rdf.Term, error) { return pathsyntax.ParseNode(text, p.prefixes) })
}

func (p *params) nodes(name string) (nodes []rdf.Term) {
	for _, text := range p.all(name) {
		node, err := pathsyntax.ParseNode(text, p.prefixes)
		p.fail(name, err)
		nodes = append(nodes, node)
	}
	return nodes
}

func (p *params) predicates(name string, nodes ...rdf.Term) {
	for _, node := range nodes {
		if !node.IsZero() && node.Kind() != rdf.KindIRI {
			p.fail(name, fmt.Errorf("%s takes the IRI of a predicate, not %s", name, node))
		}
	}
}

func (p *params) path(name string) *automaton.Automaton {
	return parsed(p, name, func(text string) (*automaton.Automaton, error) { return automaton.Compile(text, p.prefixes) })
}

func (p *params) sparql() *traverse.SPARQL {
	return parsed(p, "query", func(text string) (*traverse.SPARQL, error) { return traverse.ParseSPARQL(text, p.prefixes) })
}
