package turtle

import (
	"strings"
	"unicode"
)

// Classes of bytes that a scan can pass without a closer look.
const (
	inIRI     = 1 << iota // ASCII only
	inString              // not a quote, backslash or line end
	inName                // ASCII only, and not the dot or colon
	inLine                // not a line end
	isBlank               // space or tab
	isDigit               // 0 to 9
	inTag                 // of a language tag, or a locale
	inGarbage             // not white space or a double quote
)

var classes = func() (table [256]uint8) {
	for i := range table {
		c := byte(i)
		among := func(set string) bool { return strings.IndexByte(set, c) >= 0 }
		digit := '0' <= c && c <= '9'
		word := digit || 'a' <= c|0x20 && c|0x20 <= 'z' || among("_-")
		for class, is := range map[uint8]bool{
			inIRI:     ' ' < c && c < 0x80 && !among("<>\"{}|^`\\"),
			inString:  !among("\"'\\\r\n"),
			inName:    word,
			inLine:    !among("\r\n"),
			isBlank:   among(" \t"),
			isDigit:   digit,
			inTag:     word,
			inGarbage: !among(" \t\r\n\""),
		} {
			if is {
				table[i] |= class
			}
		}
	}
	return table
}()

// is reports whether c, a byte or eof, is of the class.
func is(c int, class uint8) bool { return c != eof && classes[c]&class != 0 }

// isNameStart is PN_CHARS_BASE of the grammar.
func isNameStart(c rune) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' ||
		0xC0 <= c && c <= 0x2FF && c != 0xD7 && c != 0xF7 ||
		0x370 <= c && c <= 0x1FFF && c != 0x37E ||
		c == 0x200C || c == 0x200D ||
		0x2070 <= c && c <= 0x218F ||
		0x2C00 <= c && c <= 0x2FEF ||
		0x3001 <= c && c <= 0xD7FF ||
		0xF900 <= c && c <= 0xFDCF ||
		0xFDF0 <= c && c <= 0xFFFD ||
		0x10000 <= c && c <= 0xEFFFF
}

// isNameMark reports whether c may stand in a name, but not first.
func isNameMark(c rune) bool {
	return c == '-' || c == 0xB7 || 0x300 <= c && c <= 0x36F || c == 0x203F || c == 0x2040
}

// isStraySpace reports whether c is white space that the grammar does not know:
// what a word processor leaves, or the mark at the start of a file that was
// appended to another, or the end-of-file character of DOS.
func isStraySpace(c rune) bool { return unicode.IsSpace(c) || c == 0xFEFF || c == 0x1A }
