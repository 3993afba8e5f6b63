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

// term is what both formats say of a term, under its names in JSON.
type term struct {
	Type     string  `json:"type"`
	Value    *string `json:"value"`
	Language string  `json:"xml:lang,omitempty"`
	Datatype string  `json:"datatype,omitempty"`
}

func (t term) read() (rdf.Term, error) {
	if t.Value == nil {
		return rdf.Term{}, errors.New("a term has no value")
	}
	switch t.Type {
	case "uri":
		return rdf.IRI(*t.Value), nil
	case "bnode":
		return rdf.Blank(*t.Value), nil
	case "literal", "typed-literal": // the second is from a draft, and Virtuoso still writes it
		if t.Language != "" {
			return rdf.LangLiteral(*t.Value, t.Language), nil
		}
		return rdf.TypedLiteral(*t.Value, t.Datatype), nil
	}
	return rdf.Term{}, fmt.Errorf("a term has the unknown type %q", t.Type)
}
