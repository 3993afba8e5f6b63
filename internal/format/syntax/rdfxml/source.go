package rdfxml

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

// maxReference is the longest &name; that is looked for.
const maxReference = 256

// source feeds the decoder of encoding/xml, and does on the way what that one
// does not: it bounds tokens and entity expansion, normalises attribute values,
// and turns a bad character, which would end the document, into a fault of one token.
type source struct {
	in       *bufio.Reader
	out      *sink.Sink
	entities map[string]string

	line, column int // of the last byte
	tagLine      int // of the last <
	tagColumn    int
	previous     byte
	continuation int    // bytes of a checked character that are still to come
	inserted     string // to be given before more input

	// About the token being read.
	size    int
	markup  bool // it is a comment, CDATA section, DOCTYPE or instruction
	inTag   bool
	quote   byte
	problem string

	err error // why reading stopped
}

func (s *source) startToken() {
	s.size, s.markup, s.inTag, s.quote, s.problem = 0, false, false, 0, ""
}

// Read is there for io.Reader. The decoder calls only ReadByte.
func (s *source) Read(p []byte) (n int, err error) {
	if len(p) == 0 {
		return 0, nil
	}
	if p[0], err = s.ReadByte(); err != nil {
		return 0, err
	}
	return 1, nil
}

func (s *source) ReadByte() (byte, error) {
	if s.err != nil {
		return 0, s.err
	}
	if s.inserted != "" {
		c := s.inserted[0]
		s.inserted = s.inserted[1:]
		return c, nil
	}
	c, err := s.in.ReadByte()
	if err != nil {
		s.err = err
		return 0, err
	}
	if s.size++; s.size > sink.MaxTerm {
		message := fmt.Sprintf("a tag or text is longer than %d MiB", sink.MaxTerm>>20)
		s.err = &sink.Error{Line: s.line, Message: message, Err: sink.ErrLimit}
	}
	if s.continuation > 0 {
		s.continuation--
		return c, nil
	}
	s.column++
	if s.previous == '<' && !s.markup {
		s.markup = c == '!' || c == '?'
		s.inTag = !s.markup
	}
	s.previous = c
	switch {
	case c > '<' && c < utf8.RuneSelf:
	case c == '<':
		s.tagLine, s.tagColumn = s.line, s.column
	case c == '&' && !s.markup:
		return s.reference(), nil
	case s.inTag && (c == '"' || c == '\''):
		switch s.quote {
		case 0:
			s.quote = c
		case c:
			s.quote = 0
		}
	case c >= utf8.RuneSelf:
		return s.multibyte(c), nil
	case c < ' ':
		return s.control(c)
	}
	return c, nil
}

func (s *source) control(c byte) (byte, error) {
	if c == '\n' {
		s.line, s.column = s.line+1, 0
	}
	switch {
	case !isXMLChar(rune(c)):
		s.problem = "XML may not hold " + strconv.QuoteRune(rune(c))
		return ' ', nil
	case s.quote == 0:
		return c, nil
	case c == '\r':
		if next, _ := s.in.Peek(1); len(next) == 1 && next[0] == '\n' {
			return s.ReadByte()
		}
	}
	return ' ', nil
}

func (s *source) multibyte(first byte) byte {
	rest, _ := s.in.Peek(utf8.UTFMax - 1)
	whole := [utf8.UTFMax]byte{first}
	c, size := utf8.DecodeRune(whole[:1+copy(whole[1:], rest)])
	if size == 1 || !isXMLChar(c) {
		s.problem = sink.NotUTF8
		return '?'
	}
	s.continuation = size - 1
	return first
}

// reference checks what follows an ampersand, and returns the byte to stand for it.
func (s *source) reference() byte {
	ahead, _ := s.in.Peek(maxReference)
	end := bytes.IndexAny(ahead, "; \t\r\n&<>\"'=/")
	if end <= 0 || ahead[end] != ';' {
		if !s.out.Strict {
			s.inserted = "amp;" // a bare ampersand means itself
		}
		return '&'
	}
	name := string(ahead[:end])
	if _, ok := builtIn(name); ok {
		return '&'
	}
	value, ok := s.entities[name]
	if html, isHTML := xml.HTMLEntity[name]; !ok && isHTML && !s.out.Strict {
		s.entities[name], value, ok = html, html, true
	}
	if !ok {
		s.problem = sink.Quote("&"+name+";") + " is not a character or an internal text entity"
		return '?'
	}
	s.size += len(value)
	s.err = s.out.Spend(len(value))
	return '&'
}

// builtIn returns the character that a reference means with no declaration.
func builtIn(name string) (rune, bool) {
	switch name {
	case "amp":
		return '&', true
	case "lt":
		return '<', true
	case "gt":
		return '>', true
	case "quot":
		return '"', true
	case "apos":
		return '\'', true
	}
	if len(name) < 2 || name[0] != '#' {
		return 0, false
	}
	digits, base := name[1:], 10
	if digits[0] == 'x' {
		digits, base = digits[1:], 16
	}
	n, err := strconv.ParseUint(digits, base, 31)
	return rune(n), err == nil && isXMLChar(rune(n))
}

func isXMLChar(c rune) bool {
	return c == '\t' || c == '\n' || c == '\r' || c >= ' ' && c != 0xFFFE && c != 0xFFFF && utf8.ValidRune(c)
}

// skipDeclaration passes <?xml ...?>. The text is UTF-8 by now, whatever that
// says, and the decoder would refuse another encoding or version 1.1.
func (s *source) skipDeclaration() {
	head, _ := s.in.Peek(maxReference)
	declaration, _, closed := bytes.Cut(head, []byte("?>"))
	if closed && bytes.HasPrefix(bytes.TrimSpace(declaration), []byte("<?xml ")) {
		for range len(declaration) + len("?>") {
			_, _ = s.ReadByte() // the bytes are in the buffer
		}
	}
}

// seek moves to the next line that has, at the given column, the start tag of
// one of the named elements. It reports whether there was one.
func (s *source) seek(column int, names map[string]bool) bool {
	for indented := false; s.err == nil; {
		s.startToken()
		s.markup = true
		if indented && s.column+1 == column {
			ahead, _ := s.in.Peek(maxReference)
			if end := bytes.IndexAny(ahead, " \t\r\n/>"); end > 1 && ahead[0] == '<' && names[string(ahead[1:end])] {
				s.previous = 0
				return true
			}
		}
		c, _ := s.ReadByte()
		indented = c == '\n' || indented && (c == ' ' || c == '\t')
	}
	return false
}
