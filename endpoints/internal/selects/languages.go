package selects

import (
	"context"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
	"github.com/ldwalk/ldwalk/rdf"
)

// askInLanguages leaves out the strings in other languages, of which an item of Wikidata has
// hundreds. A second branch for each hop lists a node's predicates, so that one which has
// nothing else is asked about again. Anything out of the ordinary is left to ask.
func (t *Transport) askInLanguages(ctx context.Context, questions []protocol.Question) ([]protocol.Answer, error) {
	all, unwritable := hops(questions, t.Blanks)
	if len(all) == 0 || len(unwritable) > 0 {
		return t.ask(ctx, questions, t.rowLimit(len(questions)))
	}
	filter := ` FILTER(!isLiteral(?x) || LANG(?x) = ""`
	for _, language := range t.Languages {
		filter += " || LANGMATCHES(LANG(?x), " + sparqlclient.Quote(language) + ")"
	}
	groups := branches(all, filter+")")
	for i, h := range all {
		groups = append(groups, fmt.Sprintf("{ %s BIND(%d AS ?i) BIND(0 AS ?x) }", h.pattern("?y"), len(all)+i))
	}
	res, err := t.sendWhole(ctx, arcsOf(groups, t.rowLimit(len(questions))), true)
	if err == nil {
		err = assign(res, slices.Concat(all, all))
	}
	switch r := protocol.AsRefusal(err); {
	case r != nil && r.Smaller && len(questions) == 1, err == nil && slices.ContainsFunc(res.rows, t.holdsNameless):
		return t.ask(ctx, questions, t.rowLimit(len(questions)))
	case err != nil:
		return nil, err
	}
	type label struct {
		question  int
		predicate rdf.Term
		inverse   bool
	}
	answers, found := make([]protocol.Answer, len(questions)), map[label]bool{}
	for _, r := range res.rows {
		if r.branch < len(all) && !r.stray {
			found[label{r.question, r.predicate, r.inverse}] = true
			answers[r.question].Triples = append(answers[r.question].Triples, t.triple(r, res))
		}
	}
	lacking := make([]bool, len(questions))
	for _, r := range res.rows {
		lacking[r.question] = lacking[r.question] || !found[label{r.question, r.predicate, r.inverse}]
	}
	var again []protocol.Question
	var places []int
	for n, q := range questions {
		if answers[n].Provenance = res.Provenance; lacking[n] {
			again, places = append(again, q), append(places, n)
		}
	}
	if len(again) == 0 {
		return answers, nil
	}
	whole, err := t.ask(ctx, again, largestPage)
	if cut := protocol.AsCut(err); cut != nil {
		cut.Heavy = nil // they are places among the few
	}
	if err != nil {
		return nil, err
	}
	for i, n := range places {
		answers[n] = whole[i]
	}
	return answers, nil
}
