package nodetable

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/ldwalk/ldwalk/rdf"
)

// role is what a heading says of its column.
type role uint8

const (
	noRole role = iota
	nodeRole
	nameRole
	fromRole
	toRole
)

func roleOf(heading string) (best role) {
	if nodeShape.MatchString(heading) {
		return noRole
	}
	for _, word := range strings.FieldsFunc(strings.ToLower(heading), func(r rune) bool { return !unicode.IsLetter(r) }) {
		switch word {
		case "iri", "iris", "uri", "uris", "url", "id", "node", "nodes", "item", "concept", "answer":
			best = max(best, nodeRole)
		case "name", "names", "label", "title", "term":
			best = max(best, nameRole)
		case "from", "source", "src", "start", "origin", "subject", "von", "quelle":
			best = max(best, fromRole)
		case "to", "target", "destination", "dest", "end", "object", "nach", "ziel":
			best = max(best, toRole)
		}
	}
	return best
}

// isPlainHeading reports whether a cell is nothing but words of headings, as "Concept URI" is and "Back to the Future" is not.
func isPlainHeading(c cell) bool {
	words := strings.Fields(c.text)
	return len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return roleOf(word) == noRole })
}

// content is what most cells of a column are.
type content uint8

const (
	empty content = iota
	names
	literals
	unknownNodes // they have the shape of nodes, but cannot be read
	nodes
)

func (t *reader) contentOf(column int) content {
	var count [nodes + 1]int
	seen := 0
	for _, r := range t.rows {
		c := r.at(column)
		if c.text == "" {
			continue
		}
		kind := names
		if isTerm(c) || c.quoted() && t.plain {
			switch term, err := t.term(c); {
			case term.Kind() == rdf.KindIRI:
				kind = nodes
			case err == nil:
				kind = literals
			case nodeShape.MatchString(c.text):
				kind = unknownNodes
			}
		}
		if kind != names || seen > 0 || len(t.rows) == 1 { // the first may be a heading
			count[kind]++
		}
		if seen++; seen == sample {
			break
		}
	}
	// In a list of names, a spreadsheet puts quotes round those with a comma.
	if count[names] > 0 {
		count[literals] = 0
	}
	// A column of nodes may have a title above it, and remarks for those that were not found.
	const oneIn = 4
	for kind := nodes; kind > names; kind-- {
		if count[kind] > 0 && count[kind]*oneIn >= seen-1 {
			return kind
		}
	}
	if seen == 0 {
		return empty
	}
	return names
}

// findHeading takes the heading, and any titles above it, off the rows.
func (t *reader) findHeading() {
	top := t.rows[:min(len(t.rows), sample)]
	first := slices.IndexFunc(top, func(r row) bool { return slices.ContainsFunc(r.cells, isNodeLike) })
	above := top
	if first >= 0 {
		above = top[:first+1]
	}
	at := -1
	if len(t.Columns) > 0 && !isNumber(t.Columns[0]) {
		at = slices.IndexFunc(above, func(r row) bool { return r.named(t.Columns[0]) >= 0 })
	}
	if at < 0 && first > 0 {
		at = t.likeliestHeading(top[:first])
	} else if at < 0 && first < 0 && slices.ContainsFunc(top[0].cells, isPlainHeading) && (!top[0].at(0).quoted() || len(top) > 1) {
		at = 0
	}
	if at >= 0 {
		t.heading, t.rows = t.rows[at], t.rows[at+1:]
	}
}

// likeliestHeading chooses among the rows above the first node, or returns -1 if they are literals.
func (t *reader) likeliestHeading(rows []row) int {
	at, best := -1, 0
	for i, r := range rows {
		filled := r.filled()
		score := 2 * len(filled)
		if slices.ContainsFunc(filled, func(c cell) bool { return roleOf(c.text) != noRole }) {
			score++
		}
		literal := len(filled) <= t.Width && !slices.ContainsFunc(filled, func(c cell) bool { return c.raw[0] != '"' && c.raw[0] != '\'' || isPlainHeading(c) })
		if score >= best && !literal {
			at, best = i, score
		}
	}
	if at >= 0 && (at > 0 || best == 2) {
		t.remark("the rows down to line %d, which has %s, were taken for a heading", rows[at].line, quote(rows[at].filled()[0].text))
	}
	return at
}

// isNodeLike also holds for an IRI with a slip in it, which must not pass for a heading.
func isNodeLike(c cell) bool {
	return nodeShape.MatchString(c.text) || strings.HasPrefix(c.text, "<") || strings.HasPrefix(c.text, "http") && strings.Contains(c.text, "/")
}

func isNumber(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// named returns the column that has the name in this row, or -1.
func (r row) named(name string) int {
	plain := func(text string) string { return strings.TrimPrefix(trim(text), "?") }
	return slices.IndexFunc(r.cells, func(c cell) bool { return c.text != "" && strings.EqualFold(plain(c.text), plain(name)) })
}

// chooseColumns returns as many columns as a row has nodes, in the order of FROM and TO.
func (t *reader) chooseColumns() (chosen []int, err error) {
	for _, name := range t.Columns {
		column := t.heading.named(name)
		if n, _ := strconv.Atoi(name); column < 0 && isNumber(name) && n <= len(t.contents) {
			column = n - 1
		}
		if column < 0 {
			return nil, fmt.Errorf("column %s: there is none; %s", quote(name), t.describe())
		}
		chosen = append(chosen, column)
	}
	var candidates []int
	for kind := nodes; kind > empty && len(candidates) < t.Width-len(chosen); kind-- {
		found := t.columnsOf(kind, chosen)
		if kind == names && len(candidates)+len(found) > t.Width-len(chosen) {
			found = slices.DeleteFunc(found, func(column int) bool { return !isPlainHeading(t.heading.at(column)) })
		}
		candidates = append(candidates, found...)
	}
	slices.Sort(candidates)
	if t.Width == 2 && len(chosen) == 0 {
		if pair := t.pairByHeading(candidates); pair != nil {
			return pair, nil
		}
	}
	missing := t.Width - len(chosen)
	switch {
	case len(candidates) < missing && len(t.contents) < t.Width:
		return nil, fmt.Errorf("line %d: %w", t.rows[0].line, errNoPair)
	case len(candidates) < missing:
		return nil, fmt.Errorf("line %d: it is not clear which column to read; name it with --column; %s", t.rows[0].line, t.describe())
	case missing > 0 && len(candidates) > missing:
		t.remark("column %d was not read, though it may hold nodes too; --column chooses", candidates[missing]+1)
	case missing > 0:
		if passed := t.columnsOf(unknownNodes, candidates); len(passed) > 0 && passed[0] < candidates[missing-1] {
			t.remark("column %d was not read, as its prefix is not known; --prefix adds one", passed[0]+1)
		}
	}
	return append(chosen, candidates[:missing]...), nil
}

func (t *reader) columnsOf(kind content, except []int) (columns []int) {
	for column, has := range t.contents {
		if has == kind && !slices.Contains(except, column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// pairByHeading returns the columns that the heading calls FROM and TO, or nil.
func (t *reader) pairByHeading(candidates []int) []int {
	find := func(wanted role) int {
		has := func(column int) bool { return roleOf(t.heading.at(column).text) == wanted }
		if i := slices.IndexFunc(candidates, has); i >= 0 {
			return candidates[i]
		}
		return -1
	}
	switch from, to := find(fromRole), find(toRole); {
	case from >= 0 && to >= 0:
		return []int{from, to}
	case len(candidates) == 2 && (to == candidates[0] || from == candidates[1]) && roleOf(t.heading.at(candidates[0]).text) != roleOf(t.heading.at(candidates[1]).text):
		return []int{candidates[1], candidates[0]}
	}
	return nil
}

func (t *reader) describe() string {
	if len(t.heading.cells) == 0 {
		return fmt.Sprintf("the table has no heading, and its columns are numbered 1 to %d", len(t.contents))
	}
	var headings []string
	for _, c := range t.heading.filled() {
		headings = append(headings, quote(c.text))
	}
	return "the columns are " + strings.Join(headings[:min(len(headings), 20)], ", ")
}
