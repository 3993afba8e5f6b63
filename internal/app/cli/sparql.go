package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// maxQueryFile leaves room for VALUES with a few hundred thousand IRIs.
const maxQueryFile = 32 << 20

// readSPARQL parses a query file. Its prefixes then serve the output as well.
func (j *job) readSPARQL(name string, in io.Reader) (*traverse.SPARQL, error) {
	base := fileURL(name)
	if name == "-" {
		name = "standard input"
	} else {
		file, err := os.Open(name)
		if words := strings.Fields(name); err != nil && len(words) > 1 && strings.Contains(name, "{") {
			return nil, usagef("-f takes the name of a file; to give the query itself, pipe it to -f -")
		} else if err != nil {
			return nil, fmt.Errorf("cannot read the query: %w", err)
		}
		defer file.Close()
		in = file
	}
	limited := &io.LimitedReader{R: in, N: maxQueryFile + 1}
	text, err := j.readText(limited)
	switch {
	case err != nil && j.ctx.Err() != nil:
		return nil, err
	case limited.N == 0:
		return nil, usagef("%s: a query can be at most %d MiB", name, maxQueryFile>>20)
	case err != nil:
		return nil, fmt.Errorf("cannot read the query: %s: %w", name, err)
	}
	q, err := withPrefixes(j, func(p rdf.Prefixes) (*traverse.SPARQL, error) {
		q, err := traverse.ParseSPARQLAt(text, base, p)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return q, nil
	})
	if err != nil {
		return nil, err
	}
	j.prefixes = q.Prefixes()
	return q, nil
}

// readText reads all of in, unless Ctrl-C comes first, as it may while a terminal waits for typing.
func (j *job) readText(in io.Reader) (string, error) {
	var text string
	ended := make(chan error, 1)
	go func() {
		var err error
		text, err = textin.ReadAll(in)
		ended <- err
	}()
	select {
	case err := <-ended:
		return text, err
	case <-j.ctx.Done():
		return "", j.ctx.Err()
	}
}

// sparql runs a query and prints its result.
func (j *job) sparql(q *traverse.SPARQL) error {
	if err := j.open(); err != nil {
		return err
	}
	j.prefixes = q.Prefixes()
	if q.GivesTriples() && !j.cmd.Flags().Changed("format") {
		j.format = "ttl"
	}
	triples := q.GivesTriples() && results.IsGraph(j.format)
	j.labelled = j.labelled && (!triples || j.format == "dot")
	w, err := j.writer(q.Variables())
	if err != nil {
		return err
	}
	j.noun = "row"
	each := func(row traverse.Row) error { return w.Write(results.Row(row, w.Options(), !j.noPaths)) }
	var witnesses [][]traverse.Step
	if q.GivesTriples() {
		j.noun = "triple"
	}
	if triples {
		each = func(row traverse.Row) error { return w.Write(results.Record{Triples: tripleOf(row)}) }
	} else if q.IsAsk() {
		j.noun = "solution"
		each = func(row traverse.Row) error {
			witnesses = results.Witnesses(row, w.Options(), !j.noPaths)
			return nil
		}
	}
	err = consume(j, j.engine.Select(j.ctx, q), each)
	_, refused := errors.AsType[*automaton.SyntaxError](err)
	switch {
	case refused && j.report.Answers+j.report.Requests == 0:
		j.report = nil // nothing ran, so there is nothing to sum up
		return usage(err)
	case !q.IsAsk():
		return cmp.Or(err, w.Close())
	case err != nil:
		return err
	}
	return w.Boolean(j.report.Answers > 0, witnesses)
}

func tripleOf(row traverse.Row) []rdf.Triple {
	return []rdf.Triple{{Subject: row.Terms[0], Predicate: row.Terms[1], Object: row.Terms[2]}}
}

// fileURL returns what the relative IRIs of a file resolve against, as they do in --data.
func fileURL(name string) string {
	path, err := filepath.Abs(name)
	if err != nil {
		return ""
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}
