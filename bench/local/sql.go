//go:build linux

package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// sqlQuery translates WDBench's patterns into recursive SQL over numbered terms, as one
// would by hand: each path starts from its constant, or from the values that an
// earlier pattern found, and IRIs are looked up last.
type sqlQuery struct {
	names   graph.Whole
	tables  []string          // common table expressions
	columns map[string]string // by variable, the first that holds it
	from    []string
	absent  string // terms of the query that the graph lacks, which a path of no steps still matches
	where   []string
}

func toSQL(names graph.Whole, patterns string, limit int) (string, error) {
	q := &sqlQuery{names: names, columns: map[string]string{}}
	var open [][]string
	for pattern := range strings.SplitSeq(strings.TrimSuffix(patterns, " ."), " . ") {
		if open = append(open, strings.Fields(pattern)); len(open[len(open)-1]) != 3 {
			return "", fmt.Errorf("%q is not three parts", pattern)
		}
	}
	for len(open) > 0 {
		best := 0
		for i, p := range open {
			if max(q.known(p[0]), q.known(p[2])) > max(q.known(open[best][0]), q.known(open[best][2])) {
				best = i
			}
		}
		if err := q.add(open[best][0], open[best][1], open[best][2]); err != nil {
			return "", err
		}
		open = slices.Delete(open, best, best+1)
	}
	var numbers, iris []string
	var joins string
	for i, variable := range slices.Sorted(maps.Keys(q.columns)) {
		numbers, iris = append(numbers, fmt.Sprintf("%s AS v%d", q.columns[variable], i)), append(iris, fmt.Sprintf("d%d.iri", i))
		joins += fmt.Sprintf(" JOIN (FROM terms%s) d%d ON d%[2]d.id = v%[2]d", q.absent, i)
	}
	rows := fmt.Sprintf("SELECT DISTINCT %s FROM %s WHERE %s", strings.Join(numbers, ", "), strings.Join(q.from, ", "), strings.Join(append(q.where, "true"), " AND "))
	if limit > 0 {
		rows += fmt.Sprint(" LIMIT ", limit)
	}
	return fmt.Sprintf("WITH RECURSIVE %s SELECT %s FROM (%s)%s", strings.Join(q.tables, ", "), strings.Join(iris, ", "), rows, joins), nil
}

// known is 2 for a constant, 1 for a variable that is bound, and else 0.
func (q *sqlQuery) known(end string) int {
	if end[0] != '?' {
		return 2
	}
	return min(len(q.columns[end]), 1)
}

func (q *sqlQuery) id(t rdf.Term) graph.ID { return q.names.ID(t) }

func (q *sqlQuery) constant(text string) graph.ID {
	iri := strings.Trim(text, "<>")
	id := q.id(rdf.IRI(iri))
	if extra := fmt.Sprintf(" UNION ALL SELECT %d, '%s'", id, iri); int(id) > q.names.Len() && !strings.Contains(q.absent, extra) {
		q.absent += extra
	}
	return id
}

func (q *sqlQuery) table(format string, args ...any) string {
	name := fmt.Sprint("t", len(q.tables))
	q.tables = append(q.tables, name+"(s, n) AS ("+strings.ReplaceAll(fmt.Sprintf(format, args...), "SELF", name)+")")
	return name
}

func (q *sqlQuery) add(subject, predicate, object string) error {
	if predicate[0] == '?' {
		name := fmt.Sprint("any", len(q.from))
		q.from = append(q.from, "triples "+name)
		q.match(subject, name+".s")
		q.match(predicate, name+".p")
		q.match(object, name+".o")
		return nil
	}
	path, err := pathsyntax.Parse(predicate, nil)
	if err != nil {
		return err
	}
	inverse, starts := q.known(object) > q.known(subject), ""
	if inverse {
		subject, object = object, subject
	}
	switch table, column, _ := strings.Cut(q.columns[subject], "."); {
	case subject[0] != '?':
		starts = q.table("SELECT %d, %[1]d", q.constant(subject))
	case strings.HasPrefix(table, "t") && path.Op != pathsyntax.Link:
		starts = q.table("SELECT DISTINCT %s, %[1]s FROM %s", column, table)
	}
	name := q.walk(path, starts, inverse)
	q.from = append(q.from, name)
	q.match(subject, name+".s")
	q.match(object, name+".n")
	return nil
}

func (q *sqlQuery) match(end, column string) {
	switch q.known(end) {
	case 2:
		q.where = append(q.where, fmt.Sprint(column, " = ", q.constant(end)))
	case 1:
		q.where = append(q.where, column+" = "+q.columns[end])
	default:
		q.columns[end] = column
	}
}

// walk returns a table of each start s and the nodes n that the path leads to from those of
// another such table, or from every node if that is "".
func (q *sqlQuery) walk(p *pathsyntax.Path, from string, inverse bool) string {
	switch p.Op {
	case pathsyntax.Inverse:
		return q.walk(p.Sub[0], from, !inverse)
	case pathsyntax.Sequence:
		steps := slices.Clone(p.Sub)
		if inverse {
			slices.Reverse(steps)
		}
		for _, step := range steps {
			from = q.walk(step, from, inverse)
		}
		return from
	case pathsyntax.Alternative:
		var parts []string
		for _, sub := range p.Sub {
			parts = append(parts, "FROM "+q.walk(sub, from, inverse))
		}
		return q.table("%s", strings.Join(parts, " UNION "))
	case pathsyntax.Repeat:
		return q.repeat(p, from, inverse)
	}
	test, near, far := fmt.Sprint("p = ", q.id(p.Predicate)), "s", "o"
	if p.Op == pathsyntax.Negated { // WDBench has one, of one predicate
		test = fmt.Sprint("p <> ", q.id(p.Forward[0]))
	}
	if inverse {
		near, far = far, near
	}
	if from == "" {
		return q.table("SELECT %s, %s FROM triples WHERE %s", near, far, test)
	}
	return q.table("SELECT DISTINCT f.s, e.%s FROM %s f JOIN triples e ON e.%s = f.n WHERE %s", far, from, near, test)
}

// repeat translates ?, * and +.
func (q *sqlQuery) repeat(p *pathsyntax.Path, from string, inverse bool) string {
	first := from
	if p.Min > 0 {
		first = q.walk(p.Sub[0], from, inverse)
	} else if from == "" {
		first = q.table("SELECT n, n FROM nodes")
	}
	if p.Max == 1 {
		return q.table("FROM %s UNION FROM %s", first, q.walk(p.Sub[0], from, inverse))
	}
	return q.table("FROM %s UNION SELECT r.s, e.n FROM SELF r JOIN %s e ON e.s = r.n", first, q.walk(p.Sub[0], "", inverse))
}
