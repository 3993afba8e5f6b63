// Package nodetable reads lists and pairs of nodes, as people type them and as
// spreadsheets save them.
//
// It works out the delimiter, the heading and the columns from the text. Whatever
// it passes over or has to guess, it reports.
package nodetable

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/ldwalk/ldwalk/rdf"
)

// Options says what to read from a table.
type Options struct {
	// Width is 1 for a list, and 2 for pairs.
	Width int
	// Columns are the headings, or numbers from 1, of up to Width columns. The rest are found.
	Columns []string
	// Term reads an IRI, a prefixed name or a literal.
	Term func(text string) (rdf.Term, error)
	// Name looks up a cell that is none of those. In a column of names, its error ends the reading.
	Name func(text string) (rdf.Term, error)
}

// Entry is a node, and its cell as written.
type Entry struct {
	Node rdf.Term
	Text string
}

// Table is what was read.
type Table struct {
	// Entries has Width entries for each row.
	Entries []Entry
	// Faults has an error, with its line, for each row whose node could not be read.
	Faults []error
	// Remarks tell of guesses and of rows with no node.
	Remarks []string
}

// ErrEmpty is the error for a table with nothing to read.
var ErrEmpty = errors.New("no nodes")

var errNoPair = errors.New("give two nodes, FROM and TO, with a tab between them, or a comma or a semicolon on every line")

// noValue is what stands in a cell for a node that was not found. Some node may have it as its name.
var noValue = regexp.MustCompile(`(?i)^(?:#.*|n/?a|nan|null|none|unknown|total|[-–?.0]+)$`)

type reader struct {
	Options
	Table
	heading  row
	rows     []row
	contents []content // by column
	plain    bool      // each row has just its nodes, so quotes round other text make a literal
}

// Read reads text, in which U+FFFD stands for bytes that were not UTF-8. Those are an
// error only in a cell that is needed. It is an error too if no row can be read.
func Read(text string, o Options) (Table, error) {
	text = strings.TrimRight(text, "\x00")
	if strings.HasPrefix(text, "PK\x03\x04") || strings.Contains(text, "\x00\x00\x00") {
		return Table{}, errors.New("a workbook or other binary file, cannot be read; save the sheet as CSV")
	}
	if len(o.Columns) == 1 && o.Width == 2 {
		o.Columns = strings.Split(o.Columns[0], ",")
	}
	if len(o.Columns) > o.Width {
		return Table{}, fmt.Errorf("--column: %d columns are named, but only %d can be read", len(o.Columns), o.Width)
	}
	t := reader{Options: o, rows: rowsOf(text, o.Width, len(o.Columns) > 0)}
	if t.rows = slices.DeleteFunc(t.rows, func(r row) bool { return len(r.filled()) == 0 }); len(t.rows) > 0 {
		t.unfold()
		t.findHeading()
	}
	if len(t.rows) == 0 {
		return Table{}, ErrEmpty
	}
	t.plain = len(o.Columns) == 0 && !slices.ContainsFunc(t.rows, func(r row) bool { return len(r.filled()) > o.Width })
	widest := len(t.heading.cells)
	for _, r := range t.rows[:min(len(t.rows), sample)] {
		widest = max(widest, len(r.cells))
	}
	for column := range widest {
		t.contents = append(t.contents, t.contentOf(column))
	}
	columns, err := t.chooseColumns()
	if err == nil {
		err = t.readRows(columns)
	}
	return t.Table, err
}

// unfold turns a list that stands on one line into a column.
func (t *reader) unfold() {
	only := t.rows[0]
	if len(t.rows) > 1 || t.Width > 1 || len(t.Columns) > 0 || slices.ContainsFunc(only.filled(), func(c cell) bool { return !isNodeLike(c) }) {
		return
	}
	t.rows = nil
	for _, c := range only.filled() {
		t.rows = append(t.rows, row{only.line, []cell{c}})
	}
}

func (t *reader) readRows(columns []int) error {
	var blank, doubtful []int // lines
	for _, r := range t.rows {
		if len(t.heading.cells) > 0 && slices.Equal(r.filled(), t.heading.filled()) {
			continue // one file was appended to another
		}
		filled := r.filled()
		if len(filled) == 1 && isNodeLike(filled[0]) && filled[0].mayBeSeveral() {
			if t.Width == 2 {
				return fmt.Errorf("line %d: %w", r.line, errNoPair)
			}
			doubtful = append(doubtful, r.line)
		}
		if slices.ContainsFunc(columns, func(column int) bool { return r.at(column).text == "" }) {
			if len(filled) == 1 && t.Width == 2 || len(r.cells) == 1 && isNodeLike(filled[0]) {
				t.Faults = append(t.Faults, fmt.Errorf("line %d: %s stands alone", r.line, quote(filled[0].text)))
			} else {
				blank = append(blank, r.line)
			}
			continue
		}
		if err := t.readRow(r, columns); err != nil {
			return fmt.Errorf("line %d: %w", r.line, err)
		}
		if len(t.Entries) == 0 && len(t.Faults) >= sample {
			break
		}
	}
	switch {
	case len(t.Entries) == 0 && len(t.Faults) > 0:
		return t.Faults[0]
	case len(t.Entries) == 0:
		return ErrEmpty
	}
	if i := slices.IndexFunc(t.Entries, func(e Entry) bool { return !norm.NFC.IsNormalString(e.Node.Key()) }); i >= 0 {
		t.remark("%s has its accents as separate characters, as macOS may save them, and matches only data that has too", quote(t.Entries[i].Text))
	}
	if len(blank) > 0 {
		t.remark("passed over %s, where the node's cell is empty", lines(blank))
	}
	if len(doubtful) > 0 {
		t.remark("read %s as one IRI with a comma or the like in it; a heading such as iri,label would make columns of it", lines(doubtful))
	}
	return nil
}

// readRow adds a row to the entries or to the faults. It returns only an error that ends the reading.
func (t *reader) readRow(r row, columns []int) error {
	var entries []Entry
	for _, column := range columns {
		c := r.at(column)
		var node rdf.Term
		var err error
		switch ofNames := t.contents[column] == names; {
		case strings.ContainsRune(c.text, '\uFFFD'):
			return fmt.Errorf("%s is not UTF-8; save the file as UTF-8", quote(c.text))
		case isTerm(c) && (!ofNames || nodeShape.MatchString(c.text)), !ofNames && c.quoted() && t.plain:
			node, err = t.term(c)
		case ofNames:
			if node, err = t.Name(c.text); err != nil {
				return err
			}
		case (t.plain || len(t.Columns) > 0) && !noValue.MatchString(c.text):
			node, err = t.Name(c.text)
		default:
			err = fmt.Errorf("%s is not an IRI or a prefixed name", quote(c.text))
		}
		if err != nil {
			t.Faults = append(t.Faults, fmt.Errorf("line %d: %w", r.line, err))
			return nil
		}
		entries = append(entries, Entry{node, c.text})
	}
	t.Entries = append(t.Entries, entries...)
	return nil
}

// isTerm reports whether a cell is written as an IRI, a prefixed name or a literal, and so is no name.
func isTerm(c cell) bool {
	return isNodeLike(c) || strings.HasPrefix(c.text, `"`) || strings.HasPrefix(c.text, "'") || strings.HasSuffix(c.text, ":")
}

// term reads a cell. Quotes round anything but a node make it a literal.
func (t *reader) term(c cell) (rdf.Term, error) {
	if c.quoted() && !isTerm(c) {
		return t.Term(c.raw)
	}
	return t.Term(c.text)
}

func (t *reader) remark(format string, args ...any) {
	t.Remarks = append(t.Remarks, fmt.Sprintf(format, args...))
}

func lines(numbers []int) string {
	if len(numbers) == 1 {
		return fmt.Sprint("line ", numbers[0])
	}
	return fmt.Sprintf("line %d and %d more", numbers[0], len(numbers)-1)
}

func quote(text string) string { return fmt.Sprintf("%.100q", text) }
