package rdf

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/ldwalk/ldwalk/internal/spelling"
)

// Prefixes maps a prefix, without its colon, to the IRI that it stands for.
type Prefixes map[string]string

// Expand returns the IRI for prefix:local. Where p has the usual obo:, it also
// knows the identifiers of the OBO Foundry, so GO:0005730 is obo:GO_0005730. If the
// prefix is unknown the error names it, and suggests one that is spelt much like it.
func (p Prefixes) Expand(prefix, local string) (Term, error) {
	if namespace, ok := p[prefix]; ok {
		return IRI(namespace + local), nil
	}
	known := slices.Sorted(maps.Keys(p))
	if p["obo"] == firstPrefixes["obo"] {
		if slices.Contains(oboIDSpaces, prefix) {
			return IRI(oboNamespace(prefix) + local), nil
		}
		if local != "" && strings.Trim(local, "0123456789") == "" {
			known = slices.Concat(oboIDSpaces, known)
		}
	}
	if near := spelling.Nearest(prefix, known); near != "" {
		return Term{}, fmt.Errorf("unknown prefix %q; did you mean %q?", prefix+":", near+":")
	}
	return Term{}, fmt.Errorf("unknown prefix %q", prefix+":")
}

// Shorten returns the term as [Term.String] does, but with a prefixed name for
// an IRI or a datatype where one reads back as the same IRI in SPARQL.
func (p Prefixes) Shorten(t Term) string {
	if datatype := t.Datatype(); datatype != "" && datatype != xsdString && t.Language() == "" {
		return Literal(t.Value()).String() + "^^" + p.Shorten(IRI(datatype))
	}
	if t.Kind() == KindTriple {
		return formatTriple(t, p.Shorten)
	}
	if t.Kind() != KindIRI {
		return t.String()
	}
	iri, prefix, cut := t.Value(), "", 0
	for name, namespace := range p {
		better := len(namespace) > cut || len(namespace) == cut && name < prefix
		if better && strings.HasPrefix(iri, namespace) && plainLocalName(iri[len(namespace):]) {
			prefix, cut = name, len(namespace)
		}
	}
	if cut == 0 {
		return t.String()
	}
	return prefix + ":" + iri[cut:]
}

// plainLocalName reports whether s is a local name that needs no escapes.
func plainLocalName(s string) bool {
	for i, r := range s {
		switch {
		case r == '_' || r == ':' || '0' <= r && r <= '9':
		case unicode.IsLetter(r) && (r < 0x80 || r >= 0xc0):
		case i > 0 && (r == '-' || r == '.' && i < len(s)-1):
		default:
			return false
		}
	}
	return true
}
