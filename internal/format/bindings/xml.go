package bindings

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/textin"
)

type xmlResult struct {
	Bindings []struct {
		Name  string       `xml:"name,attr"`
		Terms []xmlElement `xml:",any"`
	} `xml:"binding"`
}

// xmlElement is a term, or a part of a triple term.
type xmlElement struct {
	XMLName   xml.Name
	Language  string       `xml:"lang,attr"`
	Direction string       `xml:"dir,attr"`
	Datatype  string       `xml:"datatype,attr"`
	Value     string       `xml:",chardata"`
	Children  []xmlElement `xml:",any"`
}

func (e xmlElement) term() term {
	t := term{e.XMLName.Local, strings.TrimSpace(e.Value), e.Language, e.Direction, e.Datatype}
	switch t.Type {
	case "literal":
		t.Value = e.Value
	case "triple":
		parts := map[string]any{}
		for _, part := range e.Children {
			if len(part.Children) == 1 {
				parts[part.XMLName.Local] = part.Children[0].term()
			}
		}
		t.Value = parts
	}
	return t
}

func readXML(r io.Reader, each func(Row)) error {
	d := xml.NewDecoder(r)
	// A charset that only the declaration names is still to be decoded. What Read has decoded stays as it is.
	d.CharsetReader = func(name string, r io.Reader) (io.Reader, error) { return textin.NewReader(r, name), nil }
	rooted, found, row := false, false, Row{}
	for {
		token, err := d.Token()
		switch {
		case errors.Is(err, io.EOF) && found:
			return nil
		case errors.Is(err, io.EOF), err != nil && !rooted:
			return fmt.Errorf("markup without <results> is %w", ErrNotResults)
		case err != nil:
			return fmt.Errorf("the XML results are broken: %w", err)
		}
		switch t := token.(type) {
		case xml.CharData:
			if found && len(bytes.TrimSpace(t)) > 0 {
				return errors.New("text stands among the XML results, perhaps an error message")
			}
		case xml.StartElement:
			switch name := t.Name.Local; {
			case !rooted && name != "sparql":
				return fmt.Errorf("a document that starts with <%s> is %w", name, ErrNotResults)
			case name == "results":
				found = true
			case name == "result":
				if err := xmlRow(d, &t, row); err != nil {
					return fmt.Errorf("the XML results are broken: %w", err)
				}
				each(row)
			}
			rooted = true
		}
	}
}

func xmlRow(d *xml.Decoder, start *xml.StartElement, row Row) error {
	var result xmlResult
	err := d.DecodeElement(&result, start)
	if err != nil {
		return err
	}
	clear(row)
	for _, binding := range result.Bindings {
		if len(binding.Terms) != 1 {
			return fmt.Errorf("the binding of %q has %d terms", binding.Name, len(binding.Terms))
		}
		if row[binding.Name], err = binding.Terms[0].term().read(0); err != nil {
			return err
		}
	}
	return nil
}
