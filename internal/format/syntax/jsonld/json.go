package jsonld

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

// brokenSet is the @index that is put beside each @set. json-gold swallows an
// error inside a set and gives an empty node in its place; the index shows it.
const brokenSet = maskNothing + "set"

var numberSyntax = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$`)

// decoder builds the tree that json-gold takes, with its strings masked.
// encoding/json would lose a repeated key and a byte that is not UTF-8 in
// silence, and cannot read the JSON that people type into pages: comments,
// trailing commas, line breaks in strings.
type decoder struct {
	text []byte
	pos  int
	out  *sink.Sink

	linked     bool // a key was seen that plain JSON does not have
	sawContext bool
	blankKey   bool   // a key was seen that names a blank node
	bareKey    string // a key that means nothing without a context

	counted, line, column int
}

func newDecoder(text []byte, out *sink.Sink) *decoder {
	return &decoder{text: text, out: out, line: 1, column: 1}
}

func (d *decoder) document() (any, error) {
	value, err := d.value(0)
	if err != nil {
		return nil, err
	}
	if d.space() == ';' && !d.out.Strict {
		d.pos++
	}
	if d.space(); d.pos < len(d.text) {
		return value, d.out.Skip(d.expected("the end of the document"))
	}
	return value, nil
}

func (d *decoder) value(depth int) (any, error) {
	c := d.space()
	switch {
	case depth >= sink.MaxDepth:
		return nil, sink.TooDeep(d.place())
	case c == '{':
		return d.object(depth)
	case c == '[':
		items := []any{}
		err := d.members(']', func() error {
			item, err := d.value(depth + 1)
			items = append(items, item)
			return err
		})
		return items, err
	case c == '"':
		return d.quoted()
	}
	word := d.text[d.pos:]
	if end := bytes.IndexAny(word, ",]} \t\r\n/"); end >= 0 {
		word = word[:end]
	}
	var value any
	switch text := string(word); {
	case text == "null":
	case text == "true", text == "false":
		value = text == "true"
	case !numberSyntax.Match(word):
		return nil, d.expected("a JSON value")
	case len(word) > 15 && len(word) <= 21 && !bytes.ContainsAny(word, ".eE"):
		value = json.Number(text) // an identifier, which a float would round
	default:
		number, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return nil, d.expected("a number that a double can hold")
		}
		value = number
	}
	d.pos += len(word)
	return value, nil
}

func (d *decoder) object(depth int) (any, error) {
	object := map[string]any{}
	err := d.members('}', func() error {
		if d.space() != '"' {
			return d.expected("a key in double quotes")
		}
		key, err := d.quoted()
		if err != nil {
			return err
		}
		if d.space() != ':' {
			return d.expected("a colon")
		}
		d.pos++
		value, err := d.value(depth + 1)
		if err != nil {
			return err
		}
		if old, again := object[key]; again && !reflect.DeepEqual(old, value) {
			err = d.out.Skip(d.fault("the key " + sink.Quote(unmask(key)) + " is repeated; only its last value counts"))
		}
		if base, ok := value.(string); ok && key == "@base" {
			value = maskBase(base)
		}
		object[key] = value
		d.blankKey = d.blankKey || strings.HasPrefix(key, "_:")
		d.sawContext = d.sawContext || key == "@context"
		if d.bareKey == "" && !strings.ContainsAny(key, "@:") {
			d.bareKey = key
		}
		d.linked = d.linked || key == "@context" || key == "@id" || key == "@graph"
		return err
	})
	if len(object) == 1 && object["@set"] != nil {
		object["@index"] = brokenSet
	}
	return object, err
}

// members reads what stands between an opening bracket at pos and its end.
func (d *decoder) members(end byte, read func() error) error {
	d.pos++
	for more := d.space() != end; more; {
		if err := read(); err != nil {
			return err
		}
		if more = d.space() != end; more {
			if d.space() != ',' {
				return d.expected("a comma or " + string(end))
			}
			d.pos++
			more = d.out.Strict || d.space() != end
		}
	}
	d.pos++
	return nil
}

func (d *decoder) quoted() (string, error) {
	plain := true
	end := d.pos + 1
	for ; end < len(d.text) && d.text[end] != '"'; end++ {
		plain = plain && d.text[end] >= ' ' && d.text[end] != '\\'
		if d.text[end] == '\\' {
			end++
		}
	}
	if end >= len(d.text) {
		return "", d.fault("a string has no closing quote")
	}
	raw := d.text[d.pos : end+1]
	if !utf8.Valid(raw) {
		return "", d.fault(sink.NotUTF8)
	}
	text := string(raw[1 : len(raw)-1])
	if !plain {
		if !d.out.Strict {
			raw = escapeControls(raw)
		}
		var unescaped string
		if json.Unmarshal(raw, &unescaped) != nil {
			return "", d.fault("a string holds a control character or a backslash that starts no valid escape")
		}
		text = unescaped
	}
	d.pos = end + 1
	return mask(text), nil
}

func escapeControls(raw []byte) []byte {
	escaped := make([]byte, 0, len(raw))
	for _, c := range raw {
		if c < ' ' {
			escaped = fmt.Appendf(escaped, `\u%04x`, c)
		} else {
			escaped = append(escaped, c)
		}
	}
	return escaped
}

// space passes white space, and returns the byte after it, or 0 at the end.
func (d *decoder) space() byte {
	for d.pos < len(d.text) {
		switch c := d.text[d.pos]; {
		case c == ' ', c == '\n', c == '\t', c == '\r':
			d.pos++
		case c == '"', d.out.Strict, !d.aside():
			return c
		}
	}
	return 0
}

// aside passes a comment, or one of the marks that hide a script from old parsers.
func (d *decoder) aside() bool {
	rest := d.text[d.pos:]
	for _, kind := range [...]struct{ start, end string }{
		{"//", "\n"}, {"/*", "*/"}, {"<!--", ""}, {"-->", ""}, {"<![CDATA[", ""}, {"]]>", ""}, {"\u00A0", ""}, {"\x1A", ""},
	} {
		if rest[0] == kind.start[0] && bytes.HasPrefix(rest, []byte(kind.start)) {
			_, after, _ := bytes.Cut(rest[len(kind.start):], []byte(kind.end))
			d.pos = len(d.text) - len(after)
			return true
		}
	}
	return false
}

func (d *decoder) expected(what string) *sink.Error {
	found := "the end of the document"
	if rest := d.text[d.pos:]; len(rest) > 0 {
		line, _, _ := bytes.Cut(rest[:min(len(rest), 20)], []byte("\n"))
		found = sink.Quote(line)
	}
	return d.fault("expected " + what + ", found " + found)
}

func (d *decoder) fault(message string) *sink.Error {
	line, column := d.place()
	return &sink.Error{Line: line, Column: column, Message: message}
}

func (d *decoder) place() (line, column int) {
	d.line, d.column = sink.Advance(d.line, d.column, d.text[d.counted:d.pos])
	d.counted = d.pos
	return d.line, d.column
}
