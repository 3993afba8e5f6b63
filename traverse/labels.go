package traverse

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/ldwalk/ldwalk/internal/algo/naming"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/rdf"
)

// LabelOptions say which labels are wanted.
type LabelOptions struct {
	// Languages are tags in order of preference; "en" also takes "en-GB". After them come
	// "mul", no tag, and any. The default is English.
	Languages []string
	// ResultsOnly looks up no labels for witnesses, or for what a described node links to.
	ResultsOnly bool
	// Wait is the longest that a result is held for its labels. While no label arrives
	// at all, the first is held for a fifth of that. The default is 10 seconds.
	Wait time.Duration
}

const defaultLabelWait = 10 * time.Second

func (o LabelOptions) languages() (label.Languages, error) {
	languages, err := label.ParseLanguages(o.Languages...)
	if err != nil {
		err = option.Errorf("Languages", "Languages: %v", err)
	}
	return languages, errors.Join(err, option.AtLeast("Wait", o.Wait, 0))
}

// Labels are the labels of the nodes and predicates in the results of one run.
type Labels struct {
	engine  *Engine
	table   *naming.Table
	relay   *naming.Relay // nil on a local graph
	options LabelOptions
}

// Labels makes a run that has not begun get labels too. By the time that a result is
// handed out, the labels of its nodes and its witness are in what Labels returns.
//
// They come from local data, from documents that the run reads anyway, and from requests
// of their own, in batches where an endpoint is known. They change neither the results
// nor the gaps. If Search.MaxRequests is set, they get what the search has left when it
// ends; otherwise they have 1,000 requests besides the search's default.
func (r *Run[T]) Labels(o LabelOptions) *Labels { return r.label(o, false) }

func (r *Run[T]) label(o LabelOptions, descriptions bool) *Labels {
	if r.labels != nil {
		return r.labels
	}
	e := r.engine
	languages, err := o.languages()
	r.work.Question.Invalid = cmp.Or(r.work.Question.Invalid, err)
	wanted := naming.Options{
		Languages: languages, Descriptions: descriptions, TrustAll: e.options.TrustAll,
		OnlyWeb: e.options.ReadsWeb() && len(e.options.Endpoints)+len(e.options.Sources) == 0,
	}
	if only, ok := r.work.Source.(lookup.Local); ok {
		wanted.Local = only.View()
	} else if wanted.Remote = true; e.graph != nil {
		wanted.Local = e.graph.View()
	}
	r.labels = &Labels{engine: e, table: naming.NewTable(wanted), options: o}
	if !wanted.Remote {
		r.work.WrapNames = r.labels.table.Watch
	} else if r.work.Question.Invalid == nil {
		r.labels.relay = naming.NewRelay(r.labels.table, r.work.Work, cmp.Or(o.Wait, defaultLabelWait))
	}
	return r.labels
}

// Of returns the label of a node or a predicate, or "" if none was had. It is safe for
// concurrent use, sends no request, and knows nothing once the engine is closed.
func (l *Labels) Of(node rdf.Term) string {
	if l.engine.life.Err() != nil {
		return ""
	}
	return l.table.Label(node)
}

// Labels returns a run whose one result has the labels of those of the nodes that have one.
func (e *Engine) Labels(ctx context.Context, nodes []rdf.Term, o LabelOptions) *Run[map[rdf.Term]string] {
	labels := map[rdf.Term]string{}
	for _, node := range nodes {
		labels[node] = ""
	}
	r := newRun(ctx, e, run.Question{Named: slices.Clone(nodes)}, func(_ *work, yield func(map[rdf.Term]string) bool) error {
		yield(labels)
		return nil
	})
	r.Labels(o)
	return r
}

// fill gives their labels to the results that have a place for them.
func (l *Labels) fill(result any) {
	switch r := result.(type) {
	case *Description:
		r.takeLabels(l)
	case *Match:
		r.takeLabels(l)
	case *map[rdf.Term]string:
		for node := range *r {
			if (*r)[node] = l.Of(node); (*r)[node] == "" {
				delete(*r, node)
			}
		}
	}
}

func (r *Run[T]) labelled() iter.Seq2[T, error] {
	l, answers := r.labels, r.work.Answers()
	if l.relay != nil {
		seen := map[int]bool{}
		answers = naming.Answers(l.relay, r.work, func(result T) []rdf.Term { return nodesOf(result, !l.options.ResultsOnly, seen) })
	}
	return func(yield func(T, error) bool) {
		var result T // it escapes, so there is one for all
		var err error
		for result, err = range answers {
			if err == nil {
				l.fill(&result)
			}
			if !yield(result, err) {
				return
			}
		}
	}
}

// nodesOf returns the terms of a result. Seen holds the expressions whose terms were given before.
func nodesOf(result any, witnesses bool, seen map[int]bool) (nodes []rdf.Term) {
	add := func(steps ...Step) {
		for _, s := range steps {
			nodes = append(nodes, s.From, s.Predicate, s.To)
		}
	}
	var visit func(x Expression)
	visit = func(x Expression) {
		if !seen[x.ID()] {
			seen[x.ID()] = true
			add(x.Edge())
			for _, arg := range x.Args() {
				visit(arg)
			}
		}
	}
	switch r := result.(type) {
	case Answer:
		if nodes = []rdf.Term{r.Node, r.Start}; witnesses {
			add(r.Path()...)
			for _, test := range r.Tests() {
				add(test.Path...)
			}
		}
	case Path:
		if nodes = []rdf.Term{r.From, r.To}; witnesses {
			add(r.Steps()...)
			for _, test := range r.Tests() {
				add(test.Path...)
			}
		}
	case Row:
		if nodes = slices.Clone(r.Terms); witnesses {
			add(slices.Concat(r.Paths()...)...)
		}
	case Connection:
		if nodes = []rdf.Term{r.From, r.To}; witnesses {
			visit(r.Expression)
		}
	case Step:
		add(r)
	case Description:
		if nodes = []rdf.Term{r.Node}; witnesses {
			nodes = append(nodes, r.linked()...)
		}
	case map[rdf.Term]string:
		nodes = slices.SortedFunc(maps.Keys(r), func(a, b rdf.Term) int { return cmp.Compare(a.Key(), b.Key()) })
	case Match:
		if r.fromSources {
			nodes = []rdf.Term{r.Node}
		}
	}
	return nodes
}

// amend adds to the search's report what the labels took. A nil l adds nothing.
func (l *Labels) amend(r Report) Report {
	if l == nil || l.relay == nil {
		return r
	}
	return l.relay.Amend(r)
}

func (l *Labels) requests() int {
	if l == nil || l.relay == nil {
		return 0
	}
	return l.relay.Requests()
}
