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
		Name  string `xml:"name,attr"`
		Terms []struct {
			XMLName  xml.Name
			Language string `xml:"lang,attr"`
			Datatype string `xml:"datatype,attr"`
			Value    string `xml:",chardata"`
		} `xml:",any"`
	} `xml:"binding"`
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
		t := binding.Terms[0]
		if t.XMLName.Local != "literal" {
			t.Value = strings.TrimSpace(t.Value)
		}
		if row[binding.Name], err = (term{t.XMLName.Local, &t.Value, t.Language, t.Datatype}).read(); err != nil {
			return err
		}
	}
	return nil
}
