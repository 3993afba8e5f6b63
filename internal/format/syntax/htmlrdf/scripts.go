package htmlrdf

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/ldwalk/ldwalk/internal/format/syntax/jsonld"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/internal/format/syntax/turtle"
)

var scriptDialects = map[string]turtle.Dialect{
	"text/turtle":           turtle.Turtle,
	"application/trig":      turtle.TriG,
	"application/n-triples": turtle.NTriples,
	"application/n-quads":   turtle.NQuads,
}

func readScripts(root *html.Node, base string, linked *jsonld.Reader, out *sink.Sink) error {
	jsonScripts, turtleScripts := 0, 0
	for n := range root.Descendants() {
		if n.DataAtom != atom.Script {
			continue
		}
		mediaType, _ := attribute(n, "type")
		mediaType, _, _ = strings.Cut(mediaType, ";")
		mediaType = strings.ToLower(strings.TrimSpace(mediaType))
		var err error
		if dialect, ok := scriptDialects[mediaType]; ok {
			turtleScripts++
			err = readTurtle(textOf(n), turtleScripts, dialect, base, out)
		} else if mediaType == "application/ld+json" {
			jsonScripts++
			err = readJSONLD(textOf(n), jsonScripts, base, linked, out)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func readJSONLD(text string, number int, base string, linked *jsonld.Reader, out *sink.Sink) error {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	err := linked.Parse([]byte(text), base, true)
	if errors.Is(err, sink.ErrNotRDF) {
		return nil
	}
	if fault, ok := errors.AsType[*sink.Error](err); ok && !errors.Is(err, sink.ErrLimit) {
		return out.Skip(&sink.Error{Message: fmt.Sprintf("JSON-LD script %d: %v", number, fault), Err: fault.Err})
	}
	return err
}

// readTurtle reads a script as a document of its own, with its own prefixes and blank nodes.
func readTurtle(text string, number int, dialect turtle.Dialect, base string, out *sink.Sink) error {
	if inner, ok := strings.CutPrefix(strings.TrimSpace(text), "<![CDATA["); ok {
		text = strings.TrimSuffix(inner, "]]>")
	}
	out.Part = number
	defer func() { out.Part = 0 }()
	before := len(out.Skipped)
	_, err := turtle.Parse(strings.NewReader(text), dialect, base, out)
	for i, fault := range out.Skipped[before:] {
		out.Skipped[before+i] = &sink.Error{Message: fmt.Sprintf("Turtle script %d: %v", number, fault), Err: fault.Err}
	}
	if errors.Is(err, sink.ErrNotRDF) {
		return nil // its faults are among the skipped
	}
	return err
}
