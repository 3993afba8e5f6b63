package algebra

import (
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// This file reads the dialect of the Wikidata Query Service.

const (
	wikibase   = "http://wikiba.se/ontology#"
	blazegraph = "http://www.bigdata.com/"
)

// The predicates that the label service reads for ?xLabel, ?xAltLabel and ?xDescription.
const (
	LabelPredicate       = "http://www.w3.org/2000/01/rdf-schema#label"
	AliasPredicate       = "http://www.w3.org/2004/02/skos/core#altLabel"
	DescriptionPredicate = "http://schema.org/description"
)

// isHint reports whether a triple is only advice to Blazegraph's planner.
func isHint(t *Pattern) bool {
	return t.Path != nil && strings.HasPrefix(t.Path.Predicate.Value(), blazegraph+"queryHints#")
}

// isBuiltInService reports whether an IRI names code inside that server, and no endpoint.
func isBuiltInService(name rdf.Term) bool {
	return slices.ContainsFunc([]string{wikibase, blazegraph, "https://www.mediawiki.org/ontology#"},
		func(namespace string) bool { return strings.HasPrefix(name.Value(), namespace) })
}

// labelling is one SERVICE wikibase:label.
type labelling struct {
	requests  []LabelRequest
	languages []string
	automatic bool
	subjects  Variables
	targets   Variables
}

// labelService takes in the block of a SERVICE wikibase:label.
func (p *parser) labelService(offset int, block *Pattern) {
	l, triples, named := &labelling{}, []*Pattern{block}, false
	if block.Kind == Join {
		triples = block.Parts
	}
	for _, t := range triples {
		switch {
		case t.Kind != Triple || t.Path == nil || t.Path.Op != pathsyntax.Link:
			p.Fail(offset, "SERVICE wikibase:label takes only triples with plain predicates")
		case t.Subject.Constant == rdf.IRI(blazegraph+"rdf#serviceParam"):
			if t.Path.Predicate != rdf.IRI(wikibase+"language") || t.Object.Constant.Kind() != rdf.KindLiteral {
				p.Fail(t.Offset, `the label service has one parameter, as in: bd:serviceParam wikibase:language "en"`)
			}
			named = true
			for language := range strings.SplitSeq(t.Object.Constant.Value(), ",") {
				if language = strings.TrimSpace(language); language != "" && language != "[AUTO_LANGUAGE]" {
					l.languages = append(l.languages, strings.ToLower(language))
				}
			}
		case !t.Object.IsVariable():
			p.Fail(t.Offset, "in SERVICE wikibase:label the object must be a variable")
		default:
			l.requests = append(l.requests, LabelRequest{t.Subject, t.Path.Predicate, t.Object.Slot})
		}
	}
	if !named {
		p.Fail(offset, `SERVICE wikibase:label needs a language, as in: bd:serviceParam wikibase:language "en"`)
	}
	if l.automatic = len(l.requests) == 0; l.automatic && p.Err() == nil {
		l.requests = p.labelledColumns()
	}
	for _, r := range l.requests {
		l.subjects, l.targets = l.subjects.Or(variablesIn(r.Subject)), l.targets.With(r.Target)
	}
	if len(l.requests) > 0 {
		p.labels = append(p.labels, l)
	}
}

// labelledColumns returns what the names of the plain columns ask for.
func (p *parser) labelledColumns() (requests []LabelRequest) {
	for _, c := range p.columns {
		for _, s := range [][2]string{{"AltLabel", AliasPredicate}, {"Label", LabelPredicate}, {"Description", DescriptionPredicate}} {
			if name, ok := strings.CutSuffix(p.q.Names[c.Slot], s[0]); ok && name != "" && c.Value.Expr == nil {
				requests = append(requests, LabelRequest{Node{Slot: p.slotFor("?"+name, name)}, rdf.IRI(s[1]), c.Slot})
				break
			}
		}
	}
	return requests
}

// placeLabels applies to pattern the label services that are due. The others wait,
// at the most for the end of their SELECT, since the service runs last.
func (p *parser) placeLabels(pattern *Pattern, due func(*labelling) bool) *Pattern {
	for i, l := range p.labels {
		if l != nil && due(l) {
			pattern, p.labels[i] = p.counted(&Pattern{Kind: Label, Parts: []*Pattern{pattern}, Labels: l.requests, Languages: l.languages}), nil
		}
	}
	return pattern
}

// labelsCanWait reports whether the labels are only shown, beside the nodes that they are
// of. They are then needed only for the rows that a sort and a limit leave.
func (p *parser) labelsCanWait(order []Ordering) bool {
	if p.lastLabels == nil {
		return false
	}
	read, shown := p.unlabelled.Mentioned, Variables{}
	for _, o := range order {
		read = read.Or(p.withExists(o.Value).Reads)
	}
	for _, c := range p.columns {
		if read = read.Or(c.Value.Reads); c.Value.Expr == nil {
			shown = shown.With(c.Slot)
		}
	}
	return read.And(p.lastLabels.targets).Empty() && p.lastLabels.subjects.Within(shown)
}

// included is a subquery that WITH has named.
type included struct {
	pattern *Pattern
	size    int // in patterns
}

// namedSubqueries reads each WITH { ... } AS %name.
func (p *parser) namedSubqueries() {
	for p.keyword("WITH") {
		before := p.patterns
		pattern := filter(p.group())
		p.expectKeyword("AS")
		at, name := p.Here(), p.subqueryName()
		if _, ok := p.included[name]; ok {
			p.Fail(at, "two subqueries are named %%%s", name)
		}
		if p.included == nil {
			p.included = map[string]included{}
		}
		p.included[name] = included{pattern, p.patterns - before}
	}
}

func (p *parser) subqueryName() string {
	p.Expect("%")
	rest := p.Text[p.Pos:]
	n := pathsyntax.VariableLength(rest)
	if n == 0 {
		p.Expected("a name")
	}
	p.Pos += n
	return rest[:n]
}

// include reads what follows INCLUDE.
func (p *parser) include() *Pattern {
	at, name := p.Here(), p.subqueryName()
	named, ok := p.included[name]
	switch {
	case !ok:
		p.Fail(at, "no subquery before this is named %%%s; write WITH { SELECT ... } AS %%%[1]s before WHERE", name)
		return JoinOf()
	case p.remote:
		p.Fail(at, "INCLUDE is not supported inside SERVICE: write the subquery there")
	}
	p.patterns += named.size
	p.counted(&Pattern{Kind: Join})
	return named.pattern
}
