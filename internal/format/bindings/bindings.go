// Package bindings reads the results of a SPARQL SELECT, in JSON or XML, as a stream.
package bindings

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/rdf"
)

// Accept asks for the formats that Read knows.
const Accept = "application/sparql-results+json, application/sparql-results+xml;q=0.9"

// ErrNotResults is the error for a document of another kind, such as a web page.
var ErrNotResults = errors.New("not SPARQL results in JSON or XML")

// Row has a term for each variable that is bound. A blank node has the server's label.
type Row map[string]rdf.Term

// Read calls each with every row, which is valid until it returns. The format is
// told from the bytes. The error is nil only if the document is whole: rows that
// came before an error are sound, but there may have been more.
func Read(r io.Reader, charset string, each func(Row)) error {
	text := bufio.NewReader(textin.NewReader(r, charset))
	for {
		c, err := text.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			return fmt.Errorf("an empty response is %w", ErrNotResults)
		case err != nil:
			return err
		case strings.IndexByte(" \t\r\n", c) >= 0:
			continue
		}
		_ = text.UnreadByte() // it cannot fail after a ReadByte
		switch c {
		case '{':
			return readJSON(text, each)
		case '<':
			return readXML(text, each)
		}
		return ErrNotResults
	}
}

// RenameBlanks returns t with each blank node in it, also within a triple term, replaced.
func RenameBlanks(t rdf.Term, rename func(blank rdf.Term) rdf.Term) rdf.Term {
	if triple, ok := t.Triple(); ok {
		triple.Subject, triple.Object = RenameBlanks(triple.Subject, rename), RenameBlanks(triple.Object, rename)
		return rdf.TripleTerm(triple)
	}
	if t.Kind() == rdf.KindBlank {
		return rename(t)
	}
	return t
}

// maxNesting bounds triple terms within each other, whose cost is the square of their depth.
const maxNesting = 32

// term is what both formats say of a term, under its names in JSON.
type term struct {
	Type      string `json:"type"`
	Value     any    `json:"value"` // a string, or a triple term's parts by name
	Language  string `json:"xml:lang,omitempty"`
	Direction string `json:"its:dir,omitempty"`
	Datatype  string `json:"datatype,omitempty"`
}

func (t term) read(depth int) (rdf.Term, error) {
	if parts, ok := t.Value.(map[string]any); ok && t.Type == "triple" {
		return readTriple(parts, depth)
	}
	value, ok := t.Value.(string)
	if !ok {
		return rdf.Term{}, errors.New("a term has no value")
	}
	switch t.Type {
	case "uri":
		return rdf.IRI(value), nil
	case "bnode":
		return rdf.Blank(value), nil
	case "literal", "typed-literal": // the second is from a draft, and Virtuoso still writes it
		if t.Language != "" {
			return rdf.DirLangLiteral(value, t.Language, t.Direction), nil
		}
		return rdf.TypedLiteral(value, t.Datatype), nil
	}
	return rdf.Term{}, fmt.Errorf("a term has the unknown type %q", t.Type)
}

func readTriple(parts map[string]any, depth int) (_ rdf.Term, err error) {
	if depth == maxNesting {
		return rdf.Term{}, fmt.Errorf("triple terms are nested more than %d deep", maxNesting)
	}
	var terms [3]rdf.Term
	for i, name := range []string{"subject", "predicate", "object"} {
		part, _ := parts[name].(term)
		if fields, ok := parts[name].(map[string]any); ok {
			text := func(name string) string { s, _ := fields[name].(string); return s }
			part = term{text("type"), fields["value"], text("xml:lang"), text("its:dir"), text("datatype")}
		}
		if terms[i], err = part.read(depth + 1); err != nil {
			return rdf.Term{}, err
		}
	}
	return rdf.TripleTerm(rdf.Triple{Subject: terms[0], Predicate: terms[1], Object: terms[2]}), nil
}
