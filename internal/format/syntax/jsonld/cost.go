package jsonld

import (
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

const (
	// maxWork bounds context processing, in term definitions copied. json-gold
	// copies the whole active context for each local or scoped one, so a small
	// document can ask for hours. This much takes a few seconds.
	maxWork = 50_000_000
	// defineWork is the cost of defining a term, in copies.
	defineWork = 20
	// loadWork is the least that the use of a remote context costs. It also ends
	// contexts that include each other, on which json-gold would recurse for ever.
	loadWork = 2000
)

func (c *contexts) spend(work int) error {
	if c.work += work; c.work > maxWork {
		return &sink.Error{Message: "JSON-LD contexts include each other, or are too large for how often they are applied", Err: sink.ErrLimit}
	}
	return nil
}

// reach is the size of a context: how many terms it has, and how many bytes it
// can put before a name. Summed over a document, it is the cost of expansion.
type reach struct{ terms, bytes int }

func (r reach) plus(other reach) reach { return reach{r.terms + other.terms, r.bytes + other.bytes} }

// charge pays in advance for expanding the document, as far as its contexts are
// known, because json-gold cannot be stopped once it runs.
func (c *contexts) charge() error {
	known := len(c.scoped)
	cost := c.weigh(c.tree, c.imports, 0)
	if len(c.scoped) > known {
		cost = c.weigh(c.tree, c.imports, 0) // a term may be used before the walk meets its definition
	}
	if c.invalid != nil {
		return c.invalid
	}
	paid := c.charged
	c.charged = cost
	if err := c.spend(cost.terms - paid.terms); err != nil {
		return err
	}
	return c.out.Spend(cost.bytes - paid.bytes)
}

// weigh returns the cost of a value under the active context. Each is the work
// that its key adds to each item.
func (c *contexts) weigh(value any, active reach, each int) reach {
	cost := reach{terms: each}
	switch v := value.(type) {
	case string:
		cost = cost.plus(reach{c.scopeWork(v, active), active.bytes})
	case []any:
		for _, item := range v {
			cost = cost.plus(c.weigh(item, active, each))
		}
	case map[string]any:
		if local, ok := v["@context"]; ok {
			size := c.measure(local)
			active = active.plus(size)
			cost = cost.plus(reach{active.terms, size.terms * size.bytes})
		}
		for key, member := range v {
			if key != "@context" {
				cost = cost.plus(c.weigh(member, active, c.scopeWork(key, active))).plus(reach{bytes: active.bytes})
			}
		}
	}
	return cost
}

func (c *contexts) scopeWork(term string, active reach) int {
	if size, ok := c.scoped[term]; ok {
		return active.terms + defineWork*size
	}
	return 0
}

// measure returns the reach of a context, and notes its scoped terms.
func (c *contexts) measure(context any) (size reach) {
	switch v := context.(type) {
	case []any:
		for _, item := range v {
			size = size.plus(c.measure(item))
		}
	case map[string]any:
		c.vet(v)
		scopedBytes := 0
		for term, value := range v {
			size.bytes = max(size.bytes, stemLength(v, term))
			definition, _ := value.(map[string]any)
			inner, ok := definition["@context"]
			if term == "@context" {
				size = size.plus(c.measure(value))
			} else if ok {
				scope := c.measure(inner)
				c.scoped[term] = max(c.scoped[term], scope.terms)
				scopedBytes = max(scopedBytes, scope.bytes)
			}
		}
		size = size.plus(reach{len(v), scopedBytes})
	}
	return size
}

// stemLength bounds the length of the IRI of a term, whose definition may start
// with another term, and so on. A chain longer than any real one counts as vast.
func stemLength(context map[string]any, term string) (length int) {
	const maxChain = 16
	for range maxChain {
		id, ok := context[term].(string)
		if definition, expanded := context[term].(map[string]any); expanded {
			if id, ok = definition["@id"].(string); !ok {
				id, ok = definition["@reverse"].(string)
			}
		}
		if !ok {
			id = term
		}
		length += len(id)
		prefix, _, _ := strings.Cut(id, ":")
		if _, defined := context[prefix]; !defined || prefix == term {
			return length
		}
		term = prefix
	}
	return sink.MaxTerm
}
