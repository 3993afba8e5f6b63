package fragments

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

const (
	hydra      = "http://www.w3.org/ns/hydra/core#"
	rdfSyntax  = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	voidSubset = "http://rdfs.org/ns/void#subset"
)

// form is a server's search form: a URI template, and its variable for each place of a triple.
type form struct {
	template  string
	variables [3]string
}

// findForm returns the form for triple patterns in the page at url. An index of
// datasets has several, and the one whose dataset the page is part of is meant.
func findForm(url string, quads []quad) (found *form) {
	objects := map[[2]rdf.Term][]rdf.Term{}
	for _, q := range quads {
		key := [2]rdf.Term{q.Subject, q.Predicate}
		objects[key] = append(objects[key], q.Object)
	}
	all := func(subject rdf.Term, predicate string) []rdf.Term {
		return objects[[2]rdf.Term{subject, rdf.IRI(predicate)}]
	}
	first := func(subject rdf.Term, name string) string {
		if terms := all(subject, hydra+name); len(terms) > 0 {
			return terms[0].Value()
		}
		return ""
	}
	for _, q := range quads {
		if q.Predicate != rdf.IRI(hydra+"search") {
			continue
		}
		f := &form{template: first(q.Object, "template")}
		for _, mapping := range all(q.Object, hydra+"mapping") {
			for place, name := range []string{"subject", "predicate", "object"} {
				if first(mapping, "property") == rdfSyntax+name {
					f.variables[place] = first(mapping, "variable")
				}
			}
		}
		if f.usable() && (found == nil || slices.Contains(all(q.Subject, voidSubset), rdf.IRI(url))) {
			found = f
		}
	}
	return found
}

// usable reports whether each place of a pattern shows in the URL.
func (f *form) usable() bool {
	for place := range f.variables {
		var pattern [3]rdf.Term
		if pattern[place] = rdf.IRI("x"); f.variables[place] == "" || f.fill(pattern) == f.fill([3]rdf.Term{}) {
			return false
		}
	}
	return true
}

var expression = regexp.MustCompile(`\{([?&;/]?)([^{}]*)\}`)

// fill expands the template by RFC 6570. A zero term is left open.
func (f *form) fill(pattern [3]rdf.Term) string {
	return expression.ReplaceAllStringFunc(f.template, func(text string) string {
		parts := expression.FindStringSubmatch(text)
		operator := parts[1]
		var values []string
		for name := range strings.SplitSeq(parts[2], ",") {
			place := slices.Index(f.variables[:], name)
			if place < 0 || pattern[place].IsZero() {
				continue
			}
			value := strings.ReplaceAll(url.QueryEscape(explicit(pattern[place])), "+", "%20")
			if operator != "" && operator != "/" {
				value = name + "=" + value
			}
			values = append(values, value)
		}
		if len(values) == 0 {
			return ""
		}
		return operator + strings.Join(values, map[string]string{"": ",", "?": "&", "&": "&", ";": ";", "/": "/"}[operator])
	})
}

// explicit writes a term in Hydra's explicit representation, which escapes nothing.
func explicit(t rdf.Term) string {
	switch quoted := `"` + t.Value() + `"`; {
	case t.Kind() != rdf.KindLiteral:
		return t.Value()
	case t.Language() != "":
		return quoted + "@" + t.Language()
	case t != rdf.Literal(t.Value()):
		return quoted + "^^" + t.Datatype()
	default:
		return quoted
	}
}
