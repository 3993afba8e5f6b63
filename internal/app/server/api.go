package server

import (
	"errors"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/explain"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// The questions of the API. Their parameters are named after the command line's flags.

// subject reads what query and compare are asked: a SPARQL query, or else a start and a path.
func subject(p *params) (q *traverse.SPARQL, start rdf.Term, path *automaton.Automaton) {
	if p.text("query") == "" {
		p.require("start", "path")
	} else if p.text("start")+p.text("path") != "" {
		p.fail("query", errors.New("give either query, or start and path"))
	}
	return p.sparql(), p.node("start"), p.path("path")
}

func (s *server) query(f *feed, p *params) error {
	q, start, path := subject(p)
	engine, paths := s.engine(p), !p.flag("no-paths", false)
	if err := p.check(); err != nil {
		return err
	}
	switch {
	case q == nil:
		return follow(f, engine.Query(f.ctx, start, path), func(a traverse.Answer) error {
			return f.Write(results.Answer(a, f.Options(), paths))
		})
	case q.IsAsk():
		return ask(f, engine.Select(f.ctx, q), paths)
	}
	options := f.Options()
	options.Columns = append([]string{}, q.Variables()...)
	if err := f.say("variables", options.Columns); err != nil {
		return err
	}
	return follow(f, engine.Select(f.ctx, q), func(row traverse.Row) error { return f.Write(results.Row(row, options, paths)) })
}

func ask(f *feed, run *traverse.Run[traverse.Row], paths bool) error {
	var witnesses [][]traverse.Step
	f.amend = func(report *traverse.Report) error {
		if report.Answers == 0 && (report.Error != "" || f.ctx.Err() != nil) {
			return nil
		}
		return f.Boolean(report.Answers > 0, witnesses)
	}
	return follow(f, run, func(row traverse.Row) error {
		witnesses = results.Witnesses(row, f.Options(), paths)
		return nil
	})
}

func (s *server) paths(f *feed, p *params) error {
	p.require("from", "to")
	from, to := p.node("from"), p.node("to")
	o := traverse.PathOptions{
		K:            p.count("k"),
		Mode:         traverse.PathMode(p.choice("mode", "trail", "trail", "acyclic", "simple", "walk")),
		Via:          p.path("via"),
		AnyDirection: p.choice("direction", "forward", "forward", "any") == "any",
		AllShortest:  p.flag("all-shortest", false),
		FirstOrLast:  p.node("first-or-last"),
		Avoid:        p.nodes("avoid"),
		Approx:       p.choice("approx", "", "sketch", "ce", "cesc", "tree"),
		Rank:         traverse.PathRank(p.choice("rank", "length", "length", "specific")),
		MaxDegree:    p.count("max-degree"),
	}
	p.predicates("first-or-last", o.FirstOrLast)
	if o.K == 0 && p.text("k") != "" {
		o.K = traverse.NoLimit
	}
	engine, steps := s.engine(p), !p.flag("no-paths", false)
	if err := p.check(); err != nil {
		return err
	}
	return follow(f, engine.Paths(f.ctx, from, to, o), func(path traverse.Path) error {
		return f.Write(results.Path(path, f.Options(), steps, o.Rank == traverse.RankSpecific))
	})
}

func (s *server) connect(f *feed, p *params) error {
	p.require("from", "to")
	from, to := p.nodes("from"), p.nodes("to")
	o := traverse.ConnectOptions{Predicates: p.nodes("predicate"), Avoid: p.nodes("avoid"), AnyDirection: p.choice("direction", "forward", "forward", "any") == "any"}
	p.predicates("predicate", o.Predicates...)
	engine, pairs := s.engine(p), results.Connections{Writer: f.Writer, Bare: p.flag("no-paths", false)}
	if err := p.check(); err != nil {
		return err
	}
	return follow(f, engine.Connect(f.ctx, from, to, o), pairs.Add)
}

func (s *server) explain(f *feed, p *params) error {
	p.require("path")
	path := p.path("path")
	if err := p.check(); err != nil {
		return err
	}
	f.x.Header().Set("Content-Type", "application/json")
	return explain.Write(f.x, path, "json", nil)
}
