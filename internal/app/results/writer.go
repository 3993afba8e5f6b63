// Package results writes results in every output format, a result at a time.
//
// Text from documents stays text in all of them: it cannot close a quotation,
// steer a terminal, or become a formula in a spreadsheet.
package results

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/traverse"
)

// Formats returns the names of the formats.
func Formats() []string {
	return []string{"text", "ndjson", "json", "xml", "csv", "tsv", "nt", "ttl", "dot"}
}

// IsGraph reports whether a format shows triples, and not results.
func IsGraph(format string) bool { return format == "nt" || format == "ttl" || format == "dot" }

// Options says how to write.
type Options struct {
	Format   string
	Columns  []string     // the variables of the W3C formats
	Prefixes rdf.Prefixes // for text, ttl and dot
	Color    bool         // for text
	// Label, if set, gives the label of a node, or "". The W3C formats then have a further
	// column for each of those in Labelled.
	Label    func(rdf.Term) string
	Labelled []string
	// ExactCSV writes CSV as the W3C defines it, with nothing to keep a spreadsheet
	// from taking a cell for a formula.
	ExactCSV bool
}

// Record is one result. Each format takes the fields that it can show.
type Record struct {
	// Values are for the W3C formats, one for each column; the zero Term is unbound.
	Values []rdf.Term
	// JSON is the line of ndjson.
	JSON any
	// Title is what text shows first, with the Remark beside it. Both must be safe for a terminal.
	Title, Remark string
	// Paths are the witnesses, for text and the graph formats.
	Paths [][]traverse.Step
	// Triples are for the graph formats, which write them as they are. A triple of Paths comes only once.
	Triples []rdf.Triple
	// Tests are those that the first of Paths has passed.
	Tests []search.Test
	// Marked are the nodes of the result itself. They stand out in dot, and have their labels in ndjson.
	Marked []rdf.Term
}

// allPaths returns the witnesses, with the paths that made their tests hold.
func (r Record) allPaths() [][]traverse.Step {
	paths := slices.Clip(r.Paths)
	for _, test := range r.Tests {
		paths = append(paths, test.Path)
	}
	return paths
}

// format appends the parts of a document to a buffer.
type format interface {
	begin(b *bytes.Buffer)
	record(b *bytes.Buffer, r Record) error
	end(b *bytes.Buffer)
}

// Writer writes one document of results. Each call makes one write.
type Writer struct {
	out     io.Writer
	options Options
	format  format
	buffer  bytes.Buffer
	begun   bool
}

// Check returns an error if there is no format of that name.
func Check(name string) error {
	if slices.Contains(Formats(), name) {
		return nil
	}
	return fmt.Errorf("unknown format %q: use %s", name, strings.Join(Formats(), ", "))
}

// NewWriter returns a writer, or an error for an unknown format.
func NewWriter(out io.Writer, o Options) (*Writer, error) {
	w, columns := &Writer{out: out, options: o}, o.labelColumns()
	switch o.Format {
	case "text":
		w.format = &textFormat{options: o}
	case "ndjson":
		w.format = &linesFormat{label: o.Label}
	case "json":
		w.format = &jsonFormat{columns: columns}
	case "xml":
		w.format = xmlFormat{columns}
	case "csv":
		w.format = csvFormat{columns, o.ExactCSV}
	case "tsv":
		w.format = tsvFormat{columns}
	case "nt":
		w.format = &triplesFormat{seen: map[rdf.Triple]bool{}}
	case "ttl":
		w.format = newTurtle(o.Prefixes)
	case "dot":
		w.format = &dotFormat{options: o, seen: map[rdf.Triple]bool{}, nodes: map[rdf.Term]int{}}
	}
	return w, Check(o.Format)
}

// Options returns what the writer was made with, so that a caller can leave out
// of a record what the format does not show.
func (w *Writer) Options() Options { return w.options }

// Write writes one result.
func (w *Writer) Write(r Record) error {
	w.start()
	if w.options.Label != nil && r.Values != nil {
		r.Values = w.options.labelValues(r)
	}
	if err := w.format.record(&w.buffer, r); err != nil {
		return err
	}
	return w.flush()
}

// Close ends the document. It does not close the underlying writer.
func (w *Writer) Close() error {
	w.start()
	w.format.end(&w.buffer)
	return w.flush()
}

// Boolean writes the whole document for an ASK query, in place of Write and Close.
// The witnesses are for the formats that show paths.
func (w *Writer) Boolean(value bool, witnesses [][]traverse.Step) error {
	switch w.options.Format {
	case "json":
		fmt.Fprintf(&w.buffer, "{\"head\":{},\"boolean\":%t}\n", value)
	case "xml":
		fmt.Fprintf(&w.buffer, "%s<head/>\n<boolean>%t</boolean>\n</sparql>\n", xmlOpening, value)
	case "csv":
		fmt.Fprintf(&w.buffer, "%t\r\n", value)
	case "tsv":
		fmt.Fprintf(&w.buffer, "%t\n", value)
	default:
		line := struct {
			Boolean bool              `json:"boolean"`
			Paths   [][]traverse.Step `json:"paths"`
		}{value, append([][]traverse.Step{}, witnesses...)}
		if err := w.Write(Record{JSON: line, Title: fmt.Sprint(value), Paths: witnesses}); err != nil {
			return err
		}
		return w.Close()
	}
	return w.flush()
}

func (w *Writer) start() {
	if !w.begun {
		w.begun = true
		w.format.begin(&w.buffer)
	}
}

func (w *Writer) flush() error {
	_, err := w.buffer.WriteTo(w.out)
	w.buffer.Reset()
	return err
}

// bare is for formats with nothing before or after their records.
type bare struct{}

func (bare) begin(*bytes.Buffer) {}
func (bare) end(*bytes.Buffer)   {}

// EncodeJSON writes v on one line, with < and > as themselves.
func EncodeJSON(w io.Writer, v any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}
