package pathsyntax

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Error is a fault at one spot in a text.
type Error struct {
	Message string
	Text    string // all that was being read
	Offset  int    // of the spot in Text, in bytes
}

// margin is how many characters of a long line are shown on each side of the spot.
const margin = 60

// Error returns the message, then the line with a caret under the spot. The
// line's number is given where the text has several.
func (e *Error) Error() string {
	offset := min(max(e.Offset, 0), len(e.Text))
	if strings.TrimSpace(e.Text[offset:]) == "" {
		offset = min(offset, len(strings.TrimRight(e.Text, "\r\n")))
	}
	head, tail := e.Text[:offset], e.Text[offset:]
	before := []rune(head[strings.LastIndexAny(head, "\r\n")+1:])
	if end := strings.IndexAny(tail, "\r\n"); end >= 0 {
		tail = tail[:end]
	}
	after := []rune(tail)

	message := e.Message
	if strings.ContainsAny(strings.TrimRight(e.Text, "\r\n"), "\r\n") {
		line := 1 + strings.Count(head, "\n") + strings.Count(head, "\r") - strings.Count(head, "\r\n")
		message = fmt.Sprintf("line %d, column %d: %s", line, len(before)+1, message)
	}
	if len(before) > margin {
		before = append([]rune("..."), before[len(before)-margin:]...)
	}
	if len(after) > margin {
		after = append(after[:margin], []rune("...")...)
	}
	line := strings.Map(visible, string(before)+string(after))
	return message + "\n  " + line + "\n  " + strings.Repeat(" ", columns(before)) + "^"
}

// visible keeps control characters away from the terminal.
func visible(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case !unicode.IsGraphic(r):
		return unicode.ReplacementChar
	}
	return r
}

// columns returns the width of text on a terminal.
func columns(text []rune) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
