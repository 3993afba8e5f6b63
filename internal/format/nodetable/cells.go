package nodetable

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// cell is one field of a row.
type cell struct {
	raw  string // as written, less the space round it
	text string // less a spreadsheet's quotes too
}

func (c cell) quoted() bool { return c.raw != c.text }

type row struct {
	line  int
	cells []cell
}

func (r row) at(column int) cell {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return cell{}
}

func (r row) filled() []cell {
	return slices.DeleteFunc(slices.Clone(r.cells), func(c cell) bool { return c.text == "" })
}

var (
	// nodeShape is that of an IRI or a prefixed name, whether or not its prefix is known.
	nodeShape = regexp.MustCompile(`^(?:<\S*>|(?:[\pL_][\pL\pN_.+-]*)?:\S+)$`)
	// notComment is a spreadsheet's error value, or the heading of a column of row numbers.
	notComment = regexp.MustCompile(`^#(?:[,;]|N/?[ADV]\b|\S{3,9}[!?](?:[,;\t\n]|$))`)
	// literalStart is a string as N-Triples writes it, which may hold a delimiter.
	literalStart = regexp.MustCompile(`^"(?:[^"\\\n]|\\.)*"(?:\^\^<[^>\s]*>)?|^<[^>\s]*>`)
	// ownComma is what follows a comma that belongs to an IRI: dbr:Washington,_D.C.,
	// dbr:2,4-Dinitrophenol, dbr:Sign_(a,b), or the region in a IIIF image's URL.
	ownComma = regexp.MustCompile(`^,(?:_[^:]|\d{1,2}(?:,\d{1,2})*-\pL|[^\s(,]*\)|[\d,]*/\w+/)`)
)

func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == 0x1A })
}

// split returns the first rows of text that are not blank or comments, or all if limit is negative.
func split(text string, delimiter byte, limit int) (rows []row) {
	for line := 1; text != "" && len(rows) != limit; line++ {
		first, rest, _ := strings.Cut(text, "\n")
		if first = trim(first); strings.HasPrefix(first, "#") && !notComment.MatchString(first) {
			text = rest
			continue
		}
		r := row{line: line}
		for more := true; more; {
			c, n := nextCell(text, delimiter)
			r.cells, line = append(r.cells, c), line+strings.Count(text[:n], "\n")
			more = n < len(text) && text[n] == delimiter
			text = text[min(n+1, len(text)):]
		}
		if slices.ContainsFunc(r.cells, func(c cell) bool { return c.text != "" }) {
			rows = append(rows, r)
		}
	}
	return rows
}

// nextCell returns the cell at the start of text, and the offset of the delimiter or line end after it.
// It is not encoding/csv, which cannot tell the quotes of "Cats"@en from a spreadsheet's.
func nextCell(text string, delimiter byte) (cell, int) {
	end := func(from int) int {
		if n := strings.IndexAny(text[from:], string(delimiter)+"\n"); n >= 0 {
			return from + n
		}
		return len(text)
	}
	start := len(text) - len(strings.TrimLeft(text, " "))
	if closed := closingQuote(text, start); closed > 0 && trim(text[closed:end(closed)]) == "" {
		return cell{text[start:closed], trim(strings.ReplaceAll(text[start+1:closed-1], `""`, `"`))}, end(closed)
	}
	n := start
	if n < len(text) && (text[n] == '"' || text[n] == '<') {
		n += len(literalStart.FindString(text[n:]))
	}
	for n = end(n); n < len(text) && text[n] == ',' && ownsComma(text[start:], n-start); {
		n = end(n + 1)
	}
	raw := trim(text[:n])
	if inner, ok := strings.CutPrefix(raw, "“"); ok && strings.HasSuffix(inner, "”") {
		raw = `"` + strings.TrimSuffix(inner, "”") + `"`
		return cell{raw, trim(raw[1 : len(raw)-1])}, n
	}
	return cell{raw, raw}, n
}

// closingQuote returns the offset after the CSV string that opens at start, or 0.
func closingQuote(text string, start int) int {
	for i := start; i < len(text) && text[i] == '"'; {
		n := strings.IndexByte(text[i+1:], '"')
		if n < 0 {
			break
		}
		if i += n + 2; i == len(text) || text[i] != '"' {
			return i
		}
	}
	return 0
}

// ownsComma reports whether the comma at offset i is part of the bare IRI that starts text.
func ownsComma(text string, i int) bool {
	const longest = 2000 // of an IRI with commas; it keeps a line of nothing else from taking quadratic time
	before := text[:i]
	if i > longest || !nodeShape.MatchString(before) || before[0] == '<' {
		return false
	}
	scheme, _, _ := strings.Cut(before, ":")
	needsOne := scheme == "tag" || scheme == "data" || scheme == "geo" && strings.Trim(before[len("geo:"):], "-.0123456789") == ""
	return needsOne && !strings.Contains(before, ",") || ownComma.MatchString(text[i:min(len(text), i+longest)])
}

// mayBeSeveral reports whether a cell would be more than one under another delimiter.
func (c cell) mayBeSeveral() bool {
	if c.quoted() || !strings.ContainsAny(c.text, ",;|") {
		return false
	}
	text := strings.TrimRight(c.text, ",;")
	return slices.ContainsFunc([]byte(",;|"), func(delimiter byte) bool {
		_, n := nextCell(text, delimiter)
		return n < len(text)
	})
}
