package results

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/rdf"
)

// maxShownLabel is the most characters of a label that text and dot show.
const maxShownLabel = 80

// Named returns a term as [Show] does, after its label if it has one.
func Named(prefixes rdf.Prefixes, t rdf.Term, label string) string {
	if label == "" {
		return Show(prefixes, t)
	}
	return Brief(label, maxShownLabel) + " (" + Show(prefixes, t) + ")"
}

// Brief returns text on one line of at most so many characters, safe for a terminal.
func Brief(text string, most int) string {
	if len(text) <= most && isPlain(text, &plainInJSON) {
		return text
	}
	if strings.ContainsAny(text, "\t\r\n") {
		text = strings.Join(strings.Fields(text), " ")
	}
	if len(text) > most && utf8.RuneCountInString(text) > most {
		text = string([]rune(text)[:most-1]) + "…"
	}
	return Safe(text)
}

func (o Options) show(t rdf.Term) string {
	if o.Label == nil {
		return Show(o.Prefixes, t)
	}
	return Named(o.Prefixes, t, o.Label(t))
}

// ShowsWitnessLabels reports whether a format has a place for the labels of witnesses.
func ShowsWitnessLabels(format string) bool {
	return format == "text" || format == "ndjson" || format == "dot"
}

// NodeColumns returns those of the columns of an answer, a path or a connected pair that can have labels.
func NodeColumns(columns []string) []string {
	return slices.DeleteFunc(slices.Clone(columns), func(name string) bool {
		return !slices.Contains([]string{"start", "answer", "from", "to"}, name)
	})
}

// labelColumns returns the columns, and after them one for the labels of each of o.Labelled.
func (o Options) labelColumns() []string {
	if o.Label == nil {
		return o.Columns
	}
	columns := slices.Clone(o.Columns)
	for _, name := range o.Labelled {
		for name += "_label"; slices.Contains(columns, name); {
			name += "_"
		}
		columns = append(columns, name)
	}
	return columns
}

// labelValues returns the values of r for labelColumns.
func (o Options) labelValues(r Record) []rdf.Term {
	values := slices.Grow(slices.Clip(r.Values), len(o.Labelled))
	for _, name := range o.Labelled {
		values = append(values, text(o.Label(r.Values[slices.Index(o.Columns, name)])))
	}
	return values
}

// linesFormat is ndjson.
type linesFormat struct {
	bare
	label func(rdf.Term) string
	// The nodes of the line being written: the first few, and the rest.
	listed []rdf.Term
	others map[rdf.Term]bool
}

func (f *linesFormat) record(b *bytes.Buffer, r Record) error {
	if err := EncodeJSON(b, r.JSON); err != nil || f.label == nil {
		return err
	}
	b.Truncate(b.Len() - len("}\n"))
	b.WriteString(`,"labels":{`)
	f.listed, f.others = f.listed[:0], nil
	for _, node := range r.Marked {
		f.member(b, node)
	}
	for _, path := range r.allPaths() {
		for i, step := range path {
			if i == 0 {
				f.member(b, step.From)
			}
			f.member(b, step.Predicate)
			f.member(b, step.To)
		}
	}
	b.WriteString("}}\n")
	return nil
}

// isListed reports whether the line has had node, and notes that it has now.
func (f *linesFormat) isListed(node rdf.Term) bool {
	const few = 32
	switch {
	case slices.Contains(f.listed, node) || f.others[node]:
		return true
	case len(f.listed) < few:
		f.listed = append(f.listed, node)
	case f.others == nil:
		f.others = map[rdf.Term]bool{node: true}
	default:
		f.others[node] = true
	}
	return false
}

func (f *linesFormat) member(b *bytes.Buffer, node rdf.Term) {
	if f.isListed(node) {
		return
	}
	text := f.label(node)
	if text == "" {
		return
	}
	if b.Bytes()[b.Len()-1] != '{' {
		b.WriteByte(',')
	}
	if iri := node.Value(); node.Kind() == rdf.KindIRI && isPlain(iri, &plainInIRI) {
		b.WriteString(`"<`)
		b.WriteString(iri)
		b.WriteString(`>"`)
	} else {
		writeString(b, node.String())
	}
	b.WriteByte(':')
	writeString(b, text)
}

// The bytes that need no escape.
var plainInJSON, plainInIRI = printableBut(`"\`), printableBut("\"\\ <>{}|^`")

func printableBut(excepted string) (plain [256]bool) {
	for c := byte(' '); c <= '~'; c++ {
		plain[c] = strings.IndexByte(excepted, c) < 0
	}
	return plain
}

func isPlain(s string, plain *[256]bool) bool {
	for i := range len(s) {
		if !plain[s[i]] {
			return false
		}
	}
	return true
}

// writeString writes JSON. Most strings need no escape, and the encoder takes ten times as long to find that out.
func writeString(b *bytes.Buffer, s string) {
	if !isPlain(s, &plainInJSON) {
		_ = EncodeJSON(b, s) // a string always encodes
		b.Truncate(b.Len() - 1)
		return
	}
	b.WriteByte('"')
	b.WriteString(s)
	b.WriteByte('"')
}
