// Package sink is what the parsers of all syntaxes share while they read one
// document: where triples and faults go, how blank nodes are named, and the limits.
package sink

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	// MaxDepth bounds nesting, and with it the stack. Lists of any length are flat.
	MaxDepth = 512
	// MaxTerm bounds one term, and so the memory of a streaming parser. The
	// outlines of countries, the largest literals in use, take a few megabytes.
	MaxTerm = 64 << 20
	// MaxWhole bounds JSON-LD and HTML, which are held as trees many times their size.
	MaxWhole = 64 << 20

	// The triples of a document may take freeOutput bytes, and maxGrowth more for
	// each byte read. A long namespace under many short names would otherwise turn
	// a small download into gigabytes. A list of digits, the worst honest case,
	// grows about a hundredfold.
	freeOutput = 16 << 20
	maxGrowth  = 256

	// keptSkips is how many faults are kept in full. The rest are only counted.
	keptSkips = 10

	// Prefixes are for people to type, so only so many and so long are kept.
	keptPrefixes   = 1000
	maxPrefixBytes = 1000
)

// NotUTF8 is the message for bytes in an encoding that nothing declares.
const NotUTF8 = "text that is not UTF-8; save the file as UTF-8 or declare its charset"

// The causes that callers tell apart.
var (
	ErrNotRDF  = errors.New("not RDF")
	ErrLimit   = errors.New("past a limit of the parser")
	ErrContext = errors.New("a JSON-LD context could not be loaded")
)

// Error is a fault in a document.
type Error struct {
	Line, Column int    // from 1, the column in characters; 0 if not known
	Message      string // complete without Err
	Err          error  // the cause, or nil for a plain syntax error
}

func (e *Error) Error() string {
	switch {
	case e.Line == 0:
		return e.Message
	case e.Column == 0:
		return fmt.Sprintf("line %d: %s", e.Line, e.Message)
	}
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

func (e *Error) Unwrap() error { return e.Err }

// Syntax returns err if it is a plain syntax error, and else nil. Only those can
// be read past: not a limit, nor a failure of the reader.
func Syntax(err error) *Error {
	if fault, ok := errors.AsType[*Error](err); ok && fault.Err == nil {
		return fault
	}
	return nil
}

// NotRDF returns the error for input that is what, such as "binary data".
func NotRDF(what string) *Error { return &Error{Message: "not RDF: " + what, Err: ErrNotRDF} }

// TooDeep returns the error for nesting past [MaxDepth].
func TooDeep(line, column int) *Error {
	return &Error{line, column, fmt.Sprintf("nested more than %d deep", MaxDepth), ErrLimit}
}

// ReadWhole returns all of r, up to [MaxWhole].
func ReadWhole(r io.Reader) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(r, MaxWhole+1))
	if len(text) > MaxWhole {
		message := fmt.Sprintf("JSON-LD and HTML may be at most %d MiB; N-Triples, Turtle and RDF/XML may be of any size", MaxWhole>>20)
		return nil, &Error{Message: message, Err: ErrLimit}
	}
	return text, err
}

// Advance returns the line and column at the end of a text that starts at the given ones.
func Advance(line, column int, text []byte) (int, int) {
	if last := bytes.LastIndexByte(text, '\n'); last >= 0 {
		line, column, text = line+bytes.Count(text, []byte("\n")), 1, text[last+1:]
	}
	return line, column + utf8.RuneCount(text)
}

// Quote returns the start of a piece of a document, fit for a message on a terminal.
func Quote[T string | []byte](text T) string {
	const most = 60
	if len(text) > most {
		return fmt.Sprintf("%.*q...", most-12, string(text[:most]))
	}
	return strconv.Quote(string(text))
}

// Sink receives one document.
type Sink struct {
	Strict bool
	Scope  string // letters and digits that go into every blank node label
	Part   int    // if not 0, numbers the line or script being read, whose blank nodes are its own
	Triple func(rdf.Triple)
	Quad   func(rdf.Triple, rdf.Term) // if set, called in place of Triple

	Input        int64 // bytes read so far, kept up by whoever reads
	Triples      int
	Skipped      []*Error
	SkippedCount int
	Prefixes     rdf.Prefixes

	output int64
	blanks int
}

// Emit passes a triple on. It drops one that has a zero term, which stands for
// something that the parser has reported as skipped.
func (s *Sink) Emit(subject, predicate, object, graph rdf.Term) error {
	if subject.IsZero() || predicate.IsZero() || object.IsZero() {
		return nil
	}
	if err := s.Spend(len(subject.Key()) + len(predicate.Key()) + len(object.Key())); err != nil {
		return err
	}
	s.Triples++
	t := rdf.Triple{Subject: subject, Predicate: predicate, Object: object}
	if s.Quad != nil {
		s.Quad(t, graph)
	} else {
		s.Triple(t)
	}
	return nil
}

// EmitChecked is Emit for the syntaxes whose grammar lets any text stand for an
// IRI. It skips a triple that Turtle would.
func (s *Sink) EmitChecked(subject, predicate, object, graph rdf.Term) error {
	for _, term := range [...]rdf.Term{subject, predicate, object, graph} {
		name := term.Value()
		switch term.Kind() {
		case rdf.KindNone, rdf.KindBlank:
			continue
		case rdf.KindLiteral:
			name = term.Datatype()
		}
		switch {
		case !utf8.ValidString(term.Key()):
			return s.Skip(&Error{Message: NotUTF8})
		case !iri.IsAbsolute(name):
			return s.Skip(&Error{Message: "the relative IRI " + Quote(name) + " has no base"})
		case strings.HasSuffix(name, " ") || hasControl(name):
			return s.Skip(&Error{Message: "the IRI " + Quote(name) + " holds a control character or ends in a space"})
		}
	}
	return s.Emit(subject, predicate, object, graph)
}

func hasControl(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' {
			return true
		}
	}
	return false
}

// Spend counts n bytes made from the document, and fails once they are out of
// all proportion to it.
func (s *Sink) Spend(n int) error {
	s.output += int64(n)
	if s.output > freeOutput+maxGrowth*s.Input {
		return &Error{Message: fmt.Sprintf("the document expands to more than %d times its size", maxGrowth), Err: ErrLimit}
	}
	return nil
}

// Skip reports a fault that the parser can read past. In strict mode it returns
// the fault, which ends the parse.
func (s *Sink) Skip(fault *Error) error {
	if s.Strict {
		return fault
	}
	if s.SkippedCount++; len(s.Skipped) < keptSkips {
		s.Skipped = append(s.Skipped, fault)
	}
	return nil
}

// Finish turns the fault that ended a parse into a skip, if it is a plain syntax
// error and triples were read before it.
func (s *Sink) Finish(err error) error {
	if fault := Syntax(err); fault != nil && s.Triples > 0 {
		return s.Skip(fault)
	}
	return err
}

// Declare records a prefix of the document, if SPARQL can write it. Its first meaning stands.
func (s *Sink) Declare(prefix, namespace string) {
	if _, known := s.Prefixes[prefix]; known || len(s.Prefixes) >= keptPrefixes || len(prefix)+len(namespace) > maxPrefixBytes {
		return
	}
	if !isPrefix(prefix) || !iri.IsAbsolute(namespace) || hasControl(namespace) || strings.ContainsAny(namespace, ` <>"`) {
		return
	}
	if s.Prefixes == nil {
		s.Prefixes = rdf.Prefixes{}
	}
	s.Prefixes[prefix] = namespace
}

func isPrefix(name string) bool {
	for i, r := range name {
		if !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r) && r != '_' && r != '-' && r != '.') {
			return false
		}
	}
	return !strings.HasSuffix(name, ".")
}

// NewBlank returns a blank node that differs from every other.
func (s *Sink) NewBlank() rdf.Term {
	s.blanks++
	return rdf.FromKey("_:b" + s.Scope + "-" + strconv.Itoa(s.blanks))
}

// Blank returns the blank node that the document calls label, which may be any
// text. The character after the scope keeps plain labels, encoded labels and
// those of [Sink.NewBlank] apart.
func (s *Sink) Blank(label string) rdf.Term {
	if s.Part != 0 {
		return rdf.FromKey("_:b" + s.Scope + "-p" + strconv.Itoa(s.Part) + "-" + hex.EncodeToString([]byte(label)))
	}
	for i := range len(label) {
		if c := label[i]; (c|0x20 < 'a' || c|0x20 > 'z') && (c < '0' || c > '9') && c != '_' && c != '-' {
			return rdf.FromKey("_:b" + s.Scope + "-x" + hex.EncodeToString([]byte(label)))
		}
	}
	return rdf.FromKey("_:b" + s.Scope + "_" + label)
}
