package server

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/internal/web/nameservice"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

// The routes and parameters for names and labels.

func (p *params) languages() []string {
	languages := p.all("language")
	_, err := label.ParseLanguages(languages...)
	p.fail("language", err)
	return languages
}

// findOptions takes no service's URL, so that a client cannot have the server post to any address.
func (s *server) findOptions(p *params) traverse.FindOptions {
	o := traverse.FindOptions{In: p.choice("in", "", nameservice.Names()...), Languages: p.languages()}
	if o.In != "" && !s.Sources.Web {
		p.fail("in", errors.New("this server does not read the Web, so it asks no service"))
	}
	return o
}

// nameRefusal words an error of a search for the name in a parameter.
func nameRefusal(parameter string, err error) error {
	if _, nowhere := errors.AsType[*source.OptionError](err); nowhere {
		return &refusal{http.StatusBadRequest, parameter, errors.New("to look up a name on the Web, set in to one of " + strings.Join(nameservice.Names(), ", "))}
	}
	unsure, ok := errors.AsType[*traverse.NameError](err)
	if !ok {
		return &refusal{http.StatusBadGateway, parameter, err}
	}
	message := unsure.Error()
	for _, m := range unsure.Matches {
		message += "\n  " + m.Node.String() + "  " + results.About(m)
	}
	return &refusal{http.StatusBadRequest, parameter, errors.New(message)}
}

func (s *server) find(f *feed, p *params) error {
	p.require("text")
	text, o, engine := p.text("text"), s.findOptions(p), s.engine(p)
	if text != "" {
		p.fail("text", label.CheckName(text))
	}
	o.Hints = p.hints("path")
	if o.In == "" && s.Sources == (Sources{Web: true}) && nameservice.For(o.Hints...) == "" && p.err == nil {
		p.err = nameRefusal("in", &source.OptionError{})
	}
	if err := p.check(); err != nil {
		return err
	}
	return follow(f, engine.Find(f.ctx, text, o), func(m traverse.Match) error { return f.Write(results.Record{JSON: m}) })
}

func (s *server) describeNode(f *feed, p *params) error {
	p.require("node")
	if err := s.resolveNames(f, p, "node"); err != nil {
		return err
	}
	node, engine := p.node("node"), s.engine(p)
	o := traverse.LabelOptions{Languages: p.languages(), ResultsOnly: !p.flag("labels", true)}
	if err := p.check(); err != nil {
		return err
	}
	return follow(f, engine.Describe(f.ctx, node, o), func(d traverse.Description) error { return f.Write(results.Record{JSON: d}) })
}

// named lets a question have labels, and names in the given parameters.
func (s *server) named(answer func(*feed, *params) error, parameters ...string) func(*feed, *params) error {
	return func(f *feed, p *params) (err error) {
		if o := (traverse.LabelOptions{Languages: p.languages(), ResultsOnly: p.flag("no-paths", false)}); p.flag("labels", false) {
			f.labelOptions = &o
			of := func(node rdf.Term) string { return f.labels.Of(node) }
			if f.Writer, err = results.NewWriter(lockedWriter{f}, results.Options{Format: "ndjson", Label: of}); err != nil {
				return err
			}
		}
		if err := s.resolveNames(f, p, parameters...); err != nil {
			return err
		}
		return answer(f, p)
	}
}

// maxNames bounds the searches that one request can start.
const maxNames = 20

// resolveNames puts the IRI in place of each name in the parameters.
func (s *server) resolveNames(f *feed, p *params, parameters ...string) error {
	o, names := s.findOptions(p), 0
	for _, parameter := range parameters {
		for i, text := range p.values[parameter] {
			if _, err := pathsyntax.ParseNode(text, p.prefixes); err == nil || !label.IsName(text, p.prefixes) {
				continue
			}
			if names++; names == 1 {
				o.Hints = (&params{values: p.values, prefixes: p.prefixes}).hints(slices.Concat([]string{"path", "via", "predicate"}, parameters)...)
			} else if names > maxNames {
				p.fail(parameter, errors.New("there are too many names in one request; give IRIs"))
			}
			engine := s.engine(p)
			if p.fail(parameter, label.CheckName(text)); p.err != nil {
				return p.err
			}
			match, _, err := engine.Resolve(f.ctx, text, o)
			if err != nil {
				return nameRefusal(parameter, err)
			}
			p.values[parameter][i] = match.Node.String()
			if direct, ok := label.Direct(match.Node); ok && parameter == "avoid" {
				p.values[parameter] = append(p.values[parameter], direct.String())
			}
		}
	}
	return nil
}

// hints returns the IRIs in parameters that hold nodes or paths. What cannot be read gives none.
func (p *params) hints(parameters ...string) (iris []rdf.Term) {
	for _, parameter := range parameters {
		for _, text := range p.all(parameter) {
			if node, err := pathsyntax.ParseNode(text, p.prefixes); err == nil {
				iris = append(iris, node)
			} else if path, err := automaton.Compile(text, p.prefixes); err == nil {
				labels := product.Labels(path)
				iris = slices.Concat(iris, labels.Out.Members, labels.In.Members)
			}
		}
	}
	return iris
}
