package naming

import (
	"context"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/rdf"
)

// Found is a node with a name that matches a text.
type Found struct {
	Node   rdf.Term
	Name   string
	Match  label.Match
	Degree int // 0 if it is not known
	Source string
	// Label and Description are empty if they are still to be looked up.
	Label, Description string
}

// FindLocal returns the best matches in a local graph, the best first.
func FindLocal(ctx context.Context, view graph.Whole, text string, languages label.Languages, limit int) (all []Found, err error) {
	matches, err := view.FindNames(ctx, text, limit)
	table := NewTable(Options{Languages: languages, Descriptions: true, Local: view})
	for _, m := range matches {
		f := Found{Node: view.Term(m.Node), Name: view.Term(m.Name).Value(), Degree: m.Degree}
		f.Match, f.Label, f.Description = label.Compare(label.Fold(text), label.Fold(f.Name)), table.Label(f.Node), table.Description(f.Node)
		for _, arc := range view.Joining(nil, m.Node, m.Name, &graph.Filter{Out: graph.Set[graph.ID]{Members: []graph.ID{m.Predicate}}}) {
			f.Source = view.Origin(arc.Origin)
		}
		all = append(all, f)
	}
	if err != nil {
		return nil, err
	}
	return all, view.Err()
}

// FindSpelt returns the nodes with a name that is spelt as text is, but for its capitals,
// by a step backwards from each such literal. Every source can do that, and quickly.
func FindSpelt(w *run.Work, text string, languages label.Languages) (all []Found, err error) {
	var readings []*reading
	filter := graph.NewFilter(w.View, w.Question.Labels)
	for _, spelling := range spellings(text) {
		for _, tag := range unique(slices.Concat(languages, languages.Primary(), []string{"", "mul", "en"})) {
			readings = append(readings, &reading{node: w.View.ID(rdf.LangLiteral(spelling, tag)), filter: filter})
		}
	}
	err = read(w, readings)
	for _, r := range readings {
		for _, arc := range r.arcs {
			if role := label.RoleOf(w.View.Term(arc.Predicate)); (role == label.Preferred || role == label.Alternative) && w.View.Kind(arc.To) == rdf.KindIRI {
				all = append(all, Found{Node: w.View.Term(arc.To), Name: w.View.Term(r.node).Value(), Match: label.Exact, Source: w.View.Origin(arc.Origin)})
			}
		}
	}
	return all, err
}

// spellings returns text as it is, in lower case, as a sentence and as a title.
func spellings(text string) []string {
	capital := func(s string) string {
		r, size := utf8.DecodeRuneInString(s)
		return string(unicode.ToTitle(r)) + s[size:]
	}
	text = strings.Join(strings.Fields(text), " ")
	lower := strings.ToLower(text)
	words := strings.Fields(lower)
	for i, word := range words {
		words[i] = capital(word)
	}
	return unique([]string{text, lower, capital(lower), strings.Join(words, " ")})
}

func unique(texts []string) []string { return slices.Compact(slices.Sorted(slices.Values(texts))) }
