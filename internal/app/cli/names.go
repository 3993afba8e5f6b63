package cli

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// withPrefixes parses a part of the question. The prefixes of --data count too, and are
// known only once it is read; so that comes after the first part has shown no other fault.
func withPrefixes[T any](j *job, parse func(rdf.Prefixes) (T, error)) (T, error) {
	value, err := parse(j.prefixes)
	if len(j.settings.Data) == 0 || j.engine != nil || err != nil && !lacksPrefix(err, j.prefixes) {
		return value, usage(err)
	}
	if err := j.open(); err != nil {
		return value, err
	}
	value, err = parse(j.prefixes)
	return value, usage(err)
}

var prefixAtStart = regexp.MustCompile(`^([\pL\pN_.-]*):`)

// lacksPrefix reports whether err is a fault in a text at a prefix that is not among those given.
func lacksPrefix(err error, known rdf.Prefixes) bool {
	fault, ok := errors.AsType[*pathsyntax.Error](err)
	if public, is := errors.AsType[*automaton.SyntaxError](err); is {
		fault, ok = (*pathsyntax.Error)(public), true
	}
	if !ok || fault.Offset > len(fault.Text) {
		return false
	}
	prefix := prefixAtStart.FindStringSubmatch(fault.Text[fault.Offset:])
	return prefix != nil && known[prefix[1]] == "" && !strings.HasPrefix(fault.Text[fault.Offset+len(prefix[0]):], "//") && prefix[1] != "_"
}

// path reads a property path. Its predicates then tell where to look up a name.
func (j *job) path(text string) (*automaton.Automaton, error) {
	path, err := withPrefixes(j, func(prefixes rdf.Prefixes) (*automaton.Automaton, error) { return automaton.Compile(text, prefixes) })
	if err == nil {
		labels := product.Labels(path)
		j.hints = slices.Concat(j.hints, labels.Out.Members, labels.In.Members)
	} else if j.isName(text) && !strings.ContainsAny(text, "/|^*+?()") {
		err = usagef("%w\nhint: a path is made of predicates, not of their labels; ldwalk describe NODE lists those of a node", err)
	}
	return path, err
}

// term reads an IRI, a prefixed name or a literal.
func (j *job) term(text string) (rdf.Term, error) {
	return withPrefixes(j, func(prefixes rdf.Prefixes) (rdf.Term, error) { return pathsyntax.ParseNode(text, prefixes) })
}

// hint lets those of the texts that are IRIs tell where to look up the others.
func (j *job) hint(texts ...string) {
	for _, text := range texts {
		if node, err := pathsyntax.ParseNode(text, j.prefixes); err == nil {
			j.hints = append(j.hints, node)
		}
	}
}

func (j *job) isName(text string) bool {
	_, err := pathsyntax.ParseNode(text, j.prefixes)
	return err != nil && label.IsName(text, j.prefixes)
}

// node reads a term, or else looks up a name.
func (j *job) node(text string) (rdf.Term, error) {
	if !j.isName(text) {
		return j.term(text)
	}
	if node, ok := j.resolved[text]; ok {
		return node, nil
	}
	match, err := j.resolveName(strings.TrimSpace(text))
	if err != nil {
		return rdf.Term{}, err
	}
	j.resolved[text] = match.Node
	j.console.say("%s is %s", results.Safe(strconv.Quote(text)), j.candidate(match))
	return match.Node, nil
}

// onlyPredicate reads a predicate. That takes no name, since a search would offer things that are called so.
func (j *job) onlyPredicate(flag, text string) (rdf.Term, error) {
	if j.isName(text) {
		return rdf.Term{}, usagef("%s takes the IRI of a predicate, not a name such as %q; ldwalk describe NODE lists those of a node", flag, text)
	}
	return j.predicate(flag, text)
}

// avoided reads the nodes and predicates of --avoid.
func (j *job) avoided(texts []string) ([]rdf.Term, error) {
	terms, err := j.nodes(texts)
	for i, t := range terms {
		if direct, ok := label.Direct(t); ok && j.isName(texts[i]) {
			terms = append(terms, direct)
		}
	}
	return terms, err
}

func (j *job) findOptions() traverse.FindOptions {
	return traverse.FindOptions{In: j.in, Hints: j.hints, Languages: j.labelOptions.Languages}
}

func (j *job) resolveName(name string) (traverse.Match, error) {
	if err := j.open(); err != nil {
		return traverse.Match{}, err
	}
	stop := j.console.showProgress(func() string { return "looking up " + results.Safe(name) })
	match, report, err := j.engine.Resolve(j.ctx, name, j.findOptions())
	stop()
	if len(report.Gaps) > 0 && report.Error == "" {
		j.console.say("warning: the search for the name was partial: %s", j.readable(gapText(report.Gaps[0])))
	}
	j.nameRequests += report.Requests
	if unsure, ok := errors.AsType[*traverse.NameError](err); ok {
		match, err = j.choose(unsure)
	}
	if search := j.settings.Search; err == nil && search.MaxRequests > 0 {
		if search.MaxRequests -= j.nameRequests; search.MaxRequests < 1 {
			return match, fmt.Errorf("looking up %q took all of --max-requests", name)
		}
		j.engine = j.engine.With(search)
	}
	return match, err
}

// choose offers the candidates to a person at a terminal, and otherwise lists them in its error.
func (j *job) choose(unsure *traverse.NameError) (traverse.Match, error) {
	if len(unsure.Matches) == 0 {
		return traverse.Match{}, usagef("%w; a node is a name, an IRI such as http://example.org/a, or a prefixed name such as dbr:Paris", unsure)
	}
	list := "; these are like it:"
	if unsure.Matches[0].Exact {
		list = ":"
	}
	in, _ := j.cmd.InOrStdin().(*os.File)
	asking := in != nil && term.IsTerminal(int(in.Fd())) && terminal(j.cmd.ErrOrStderr()) >= 0
	for i, m := range unsure.Matches {
		if list += "\n  "; asking {
			list += fmt.Sprintf("%2d  ", i+1)
		}
		list += j.candidate(m)
	}
	if !asking {
		return traverse.Match{}, usagef("%w%s\nGive the one that you mean in place of the name; ldwalk find lists more", unsure, list)
	}
	j.console.say("%s%s\nWhich one? Type its number, or press Enter to give up.", results.Safe(unsure.Error()), list)
	typed := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(in).ReadString('\n') // the end of input is giving up too
		typed <- strings.TrimSpace(line)
	}()
	select {
	case <-j.ctx.Done():
		return traverse.Match{}, j.ctx.Err()
	case line := <-typed:
		if n, err := strconv.Atoi(line); err == nil && n >= 1 && n <= len(unsure.Matches) {
			return unsure.Matches[n-1], nil
		}
	}
	return traverse.Match{}, usagef("no node was chosen for %q", unsure.Name)
}

// candidate returns a match on one line, with the node first, as it can be typed.
func (j *job) candidate(m traverse.Match) string {
	return results.Show(j.prefixes, m.Node) + "  " + results.About(m)
}
