package results

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/traverse"
)

// textFormat is for a person to read:
//
//	"Eugene Wong"  3 steps
//	    bib:Michael_Stonebraker
//	    ← dblp:authoredBy  bib:Design_of_INGRES  (bib.example)
//	    → dblp:authoredBy  bib:Eugene_Wong
//	    → rdfs:label       "Eugene Wong"
//
// A step names the host, endpoint or file that it was read from when that changes.
type textFormat struct {
	bare
	options Options
}

func (f *textFormat) record(b *bytes.Buffer, r Record) error {
	b.WriteString(f.paint("1", r.Title))
	if r.Remark != "" {
		b.WriteString("  " + f.paint("2", r.Remark))
	}
	b.WriteByte('\n')
	for _, path := range r.Paths {
		f.path(b, path, r.Tests)
	}
	if len(r.Paths) > 0 {
		b.WriteByte('\n')
	}
	return nil
}

func (f *textFormat) path(b *bytes.Buffer, path []traverse.Step, tests []search.Test) {
	if len(path) == 0 {
		return
	}
	predicates, width := make([]string, len(path)), 0
	for i, step := range path {
		predicates[i] = f.options.show(step.Predicate)
		width = max(width, utf8.RuneCountInString(predicates[i]))
	}
	fmt.Fprintf(b, "    %s\n", f.options.show(path[0].From))
	f.tests(b, tests, 0)
	previous := ""
	for i, step := range path {
		fmt.Fprintf(b, "    %s  %s", f.paint("36", fmt.Sprintf("%s %-*s", arrowOf(step), width, predicates[i])), f.options.show(step.To))
		// A blank node's document is the one that the step before was read from.
		if place := placeOf(step); place != previous && (i == 0 || step.Source != path[i-1].Source) {
			b.WriteString("  " + f.paint("2", "("+Safe(place)+")"))
			previous = place
		}
		b.WriteByte('\n')
		f.tests(b, tests, i+1)
	}
}

// tests writes those that were passed after so many steps: what made each hold, or what is not there.
func (f *textFormat) tests(b *bytes.Buffer, tests []search.Test, after int) {
	for _, test := range tests {
		if test.After != after {
			continue
		}
		why := ""
		for _, step := range test.Path {
			why += " " + arrowOf(step) + " " + f.options.show(step.Predicate) + "  " + f.options.show(step.To)
		}
		if why == "" {
			why = " " + Readable(f.options.Prefixes, test.Text)
		}
		b.WriteString("        " + f.paint("2", "where"+why) + "\n")
	}
}

func arrowOf(step traverse.Step) string {
	if step.Inverse {
		return "←"
	}
	return "→"
}

var bracketedIRI = regexp.MustCompile(`<[a-z]+:[^<>\s\\]*>`)

// Readable gives the IRIs in a text their prefixed names, and makes it safe for a terminal.
func Readable(prefixes rdf.Prefixes, text string) string {
	return Safe(bracketedIRI.ReplaceAllStringFunc(text, func(iri string) string { return prefixes.Shorten(rdf.IRI(iri[1 : len(iri)-1])) }))
}

// placeOf says where a step was read. For a document that is named after its node the
// host says enough. Any other URL, such as an endpoint's, keeps its path, and a file its name.
func placeOf(step traverse.Step) string {
	_, place, isURL := strings.Cut(step.Source, "://")
	if !isURL {
		return step.Source
	}
	host, path, _ := strings.Cut(place, "/")
	if own, err := weburl.WireURL(step.From.Value()); err == nil && step.From.Kind() == rdf.KindIRI {
		_, own, _ = strings.Cut(strings.TrimSuffix(own, "/"), "://")
		_, after, named := strings.Cut("/"+path, "/"+own[strings.LastIndexByte(own, '/')+1:])
		if named && strings.HasPrefix(own, host+"/") && (after == "" || strings.IndexByte("./", after[0]) >= 0) {
			return host
		}
	}
	return strings.TrimSuffix(place, "/")
}

func (f *textFormat) paint(code, s string) string {
	if !f.options.Color {
		return s
	}
	return "\x1b[" + code + "m" + s + "\x1b[0m"
}

// Show returns a term as a person reads it: with a prefixed name where there is
// one, a number or a boolean bare, and safe for a terminal.
func Show(prefixes rdf.Prefixes, t rdf.Term) string {
	if isBare(t) {
		return t.Value()
	}
	return Safe(prefixes.Shorten(t))
}

// isBare reports whether t is an integer or a boolean that Turtle writes with no quotes.
func isBare(t rdf.Term) bool {
	switch value := t.Value(); t.Datatype() {
	case xsd + "integer":
		digits := strings.TrimPrefix(value, "-")
		return digits != "" && strings.Trim(digits, "0123456789") == ""
	case xsd + "boolean":
		return value == "true" || value == "false"
	}
	return false
}

// Safe writes out the characters by which text could steer a terminal, or reorder what is shown.
func Safe(s string) string { return escapeControls(s, "") }

func escapeControls(s, except string) string {
	unsafe := func(r rune) bool {
		steers := unicode.IsControl(r) || '\u202a' <= r && r <= '\u202e' || '\u2066' <= r && r <= '\u2069'
		return steers && !strings.ContainsRune(except, r)
	}
	if utf8.ValidString(s) && !strings.ContainsFunc(s, unsafe) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unsafe(r) {
			fmt.Fprintf(&b, `\u%04X`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Count returns a number with its noun, as in "1 step" and "4,522 requests".
func Count(n int, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "y"):
		noun = strings.TrimSuffix(noun, "y") + "ies"
	default:
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Number returns a count with commas between the thousands.
func Number(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", Number(n/1000), n%1000)
}

// Elapsed returns a number of milliseconds as a person says it.
func Elapsed(ms int64) string {
	switch d := time.Duration(ms) * time.Millisecond; {
	case d < time.Second:
		return fmt.Sprintf("%d ms", ms)
	case d < time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	default:
		return d.Round(time.Second).String()
	}
}
