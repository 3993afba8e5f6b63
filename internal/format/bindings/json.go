package bindings

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/ldwalk/ldwalk/rdf"
)

func readJSON(r io.Reader, each func(Row)) error {
	// Package json would turn bytes that are not UTF-8 into U+FFFD, and so one IRI into another.
	d, found := json.NewDecoder(transform.NewReader(r, encoding.UTF8Validator)), false
	err := member(d, "results", func() error {
		return member(d, "bindings", func() error {
			found = true
			return jsonRows(d, each)
		})
	})
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the JSON results break off")
	case err != nil:
		return fmt.Errorf("the JSON results are broken: %w", err)
	case !found:
		return fmt.Errorf("JSON without results.bindings is %w", ErrNotResults)
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return errors.New("something follows the JSON results, perhaps an error message")
	}
	return nil
}

// member reads an object, and has read take the value of the named member.
func member(d *json.Decoder, name string, read func() error) error {
	if err := expect(d, '{'); err != nil {
		return err
	}
	for d.More() {
		key, err := d.Token()
		switch {
		case err != nil:
		case key == name:
			err = read()
		default:
			err = d.Decode(new(json.RawMessage))
		}
		if err != nil {
			return err
		}
	}
	return expect(d, '}')
}

func expect(d *json.Decoder, want json.Delim) error {
	got, err := d.Token()
	if err == nil && got != want {
		return fmt.Errorf("expected %v at byte %d", want, d.InputOffset())
	}
	return err
}

func jsonRows(d *json.Decoder, each func(Row)) error {
	if err := expect(d, '['); err != nil {
		return err
	}
	written, row := map[string]term{}, Row{}
	for d.More() {
		clear(written)
		clear(row)
		err := d.Decode(&written)
		if err != nil {
			return err
		}
		for name, t := range written {
			if row[name], err = t.read(0); err != nil {
				return err
			}
		}
		each(row)
	}
	return expect(d, ']')
}

// JSON returns a document of results.
func JSON(variables []string, rows []Row) []byte {
	written := make([]map[string]term, len(rows))
	for i, row := range rows {
		written[i] = map[string]term{}
		for name, t := range row {
			written[i][name] = describe(t)
		}
	}
	text, _ := json.Marshal(map[string]any{ // strings always encode
		"head":    map[string]any{"vars": variables},
		"results": map[string]any{"bindings": written},
	})
	return text
}

func describe(t rdf.Term) term {
	if triple, ok := t.Triple(); ok {
		return term{Type: "triple", Value: map[string]term{
			"subject": describe(triple.Subject), "predicate": describe(triple.Predicate), "object": describe(triple.Object),
		}}
	}
	d := term{Type: "literal", Value: t.Value(), Language: t.Language(), Direction: t.Direction()}
	switch {
	case t.Kind() == rdf.KindIRI:
		d.Type = "uri"
	case t.Kind() == rdf.KindBlank:
		d.Type = "bnode"
	case d.Language == "" && t != rdf.Literal(t.Value()):
		d.Datatype = t.Datatype()
	}
	return d
}
