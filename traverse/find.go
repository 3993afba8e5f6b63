package traverse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/naming"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/nameservice"
	"github.com/ldwalk/ldwalk/rdf"
)

// FindOptions say where and how to look for a name.
type FindOptions struct {
	// In is a service to ask in place of the engine's sources: "wikidata", "dbpedia", "lcsh",
	// "gnd", "dblp", "ols", or the URL of a Skosmos or of a Reconciliation service.
	In string
	// Hints are the other IRIs of a question, such as its predicates. The Web has no search,
	// so there the first of them that belongs to one of those services says which to ask.
	Hints []rdf.Term
	// Languages are as in [LabelOptions].
	Languages []string
}

// Match is a node that was found by name.
type Match struct {
	Node        rdf.Term `json:"node"`
	Label       string   `json:"label"`
	Description string   `json:"description"`
	// Source is the file, endpoint or service that has the name.
	Source string `json:"source"`
	// Name is the name that matched, which may be another than the label.
	Name string `json:"name"`
	// Exact says that Name is the text, but for case, accents and punctuation.
	Exact bool `json:"exact"`

	fromSources bool // its label is to be looked up
}

func (m *Match) takeLabels(l *Labels) {
	if m.fromSources {
		m.Label, m.Description, m.fromSources = l.Of(m.Node), l.table.Description(m.Node), false
	}
	m.Label = cmp.Or(m.Label, m.Name)
}

// NameError says that a name is not that of exactly one node.
type NameError struct {
	Name string
	// Matches are the best candidates: several that have the name, or else any whose
	// names are like it.
	Matches []Match
}

func (e *NameError) Error() string {
	if len(e.Matches) > 0 && e.Matches[0].Exact {
		return fmt.Sprintf("more than one node is called %q", e.Name)
	}
	return fmt.Sprintf("no node called %q was found", e.Name)
}

const defaultMatches = 10

// Find returns a run that gives the nodes with a label or an alternative label that matches
// text, without regard to case, accents or punctuation. Exact matches come first, then names
// that start with the text, and then those with all its words; among equals, the better
// linked. A service keeps its own order after the exact matches.
//
// It gives Search.Limit matches, or else 10. A source that cannot be searched is a gap;
// if that leaves no match, the run fails. A program's own source, or Triple Pattern
// Fragments, is asked only for the name as it is spelt.
func (e *Engine) Find(ctx context.Context, text string, o FindOptions) *Run[Match] {
	limit := cmp.Or(e.search.Limit, defaultMatches)
	return e.find(ctx, finder{text: text, FindOptions: o, limit: limit}, func(matches []Match, yield func(Match) bool) error {
		for _, m := range matches[:min(len(matches), limit)] {
			if !yield(m) {
				return nil
			}
		}
		if len(matches) > limit {
			return ledger.StopLimit
		}
		return nil
	})
}

// Resolve returns the one node that has exactly this name, as [Engine.Find] sees it, and a
// report of the search. If there are several, or none, the error is a [*NameError].
func (e *Engine) Resolve(ctx context.Context, name string, o FindOptions) (Match, Report, error) {
	r := e.find(ctx, finder{text: name, FindOptions: o, limit: defaultMatches, resolving: true}, func(matches []Match, yield func(Match) bool) error {
		for _, m := range matches[:min(len(matches), defaultMatches)] {
			if m.Exact != matches[0].Exact || !yield(m) {
				break
			}
		}
		return nil
	})
	var matches []Match
	for m, err := range r.Answers() {
		if err != nil {
			return Match{}, r.Report(), err
		}
		matches = append(matches, m)
	}
	switch report := r.Report(); {
	case len(matches) == 1 && matches[0].Exact:
		return matches[0], report, nil
	case len(matches) == 0 && report.StoppedBy != "":
		return Match{}, report, fmt.Errorf("the search for %q was stopped by %s", name, report.StoppedBy)
	default:
		return Match{}, report, &NameError{name, matches}
	}
}

func (e *Engine) find(ctx context.Context, f finder, hand func([]Match, func(Match) bool) error) *Run[Match] {
	var err error
	if f.languages, err = (LabelOptions{Languages: f.Languages}).languages(); err == nil {
		err = f.check(e)
	}
	// Any predicate is asked for, which makes one short query where each of the dozens for names would make a long one.
	q := run.Question{Labels: graph.Labels{In: graph.AllLabels().In}, Hinted: true, Invalid: err}
	if weburl.IsWeb(f.In) {
		q.Named = []rdf.Term{rdf.IRI(f.In)}
	}
	r := newRun(ctx, e, q, func(w *work, yield func(Match) bool) error {
		f.work = w
		stopped := f.search()
		if _, isBound := errors.AsType[ledger.Stop](stopped); stopped != nil && !isBound {
			return stopped
		}
		if len(f.found) == 0 && stopped == nil {
			if f.failure != nil {
				return fmt.Errorf("could not search for %q: %w", f.text, f.failure)
			}
			w.Explain(fmt.Sprintf("No name that was searched matches %q.", f.text))
		}
		return cmp.Or(hand(f.matches(), yield), stopped)
	})
	r.label(LabelOptions{Languages: f.Languages}, true)
	return r
}

// finder is one search for a name.
type finder struct {
	*work
	FindOptions
	text      string
	languages label.Languages
	limit     int
	resolving bool // other matches are wanted only if none is exact

	found   []naming.Found
	failure error // of the first source that could not be searched
}

func (f *finder) check(e *Engine) error {
	o, services := &e.options, strings.Join(nameservice.Names(), ", ")
	switch {
	case label.CheckName(f.text) != nil:
		return label.CheckName(f.text)
	case f.In != "" && !slices.Contains(nameservice.Names(), f.In):
		if _, err := weburl.ParseURL(f.In); err != nil {
			return option.Errorf("In", "In takes %s, or the URL of a Skosmos or of a Reconciliation service, not %q", services, weburl.Redact(f.In))
		}
	case f.In == "" && !o.Demo && len(o.Data)+len(o.Endpoints)+len(o.Sources) == 0 && nameservice.For(f.Hints...) == "":
		return option.Errorf("In Data Endpoints", "the Web has no search for a name such as %q: give In with %s or a service's URL, or give Data or Endpoints", f.text, services)
	}
	return nil
}

// matches returns what was found, the best first and each node once.
func (f *finder) matches() (matches []Match) {
	slices.SortStableFunc(f.found, func(a, b naming.Found) int { return cmp.Or(cmp.Compare(b.Match, a.Match), b.Degree-a.Degree) })
	seen := map[rdf.Term]bool{}
	for _, found := range f.found {
		if !seen[found.Node] {
			seen[found.Node], matches = true, append(matches, Match{
				Node: found.Node, Label: found.Label, Description: found.Description, Source: found.Source,
				Name: found.Name, Exact: found.Match == label.Exact, fromSources: found.Label == "",
			})
		}
	}
	return matches
}
