package nodetable

import (
	"regexp"
	"slices"
	"strings"
)

// sample is how many rows, or cells of a column, are looked at to tell what a table is like.
const sample = 200

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	// excelHint is the first line by which Excel is told the delimiter.
	excelHint = regexp.MustCompile(`^"?sep=([,;|\t])"?[,;\t]*\n`)
)

// rowsOf splits text by the delimiter that suits it. A plain list is a table with tabs and one column.
func rowsOf(text string, width int, byPlace bool) []row {
	text = lineEnds.Replace(text)
	var delimiter byte
	if hint := excelHint.FindStringSubmatch(text); hint != nil {
		text, delimiter = text[len(hint[0])-1:], hint[1][0]
	} else {
		delimiter = delimiterOf(text, width)
	}
	rows := split(text, delimiter, -1)
	if delimiter == '\t' {
		tidy(rows, width, byPlace)
	}
	return rows
}

// delimiterOf returns the delimiter under which most cells are one node, or else the
// one under which all rows are of one length.
func delimiterOf(text string, width int) byte {
	best, most := byte('\t'), 0
	for _, delimiter := range []byte("\t;,|") {
		rows := split(text, delimiter, sample)
		if delimiter == '\t' {
			tidy(rows, width, true)
		}
		score := 2 * evidence(rows, delimiter, width)
		if score == 0 && isRegular(rows) && (delimiter != ',' || strings.Count(text, ", ") < strings.Count(text, ",")) { // Curie, Marie
			score = 1
		}
		if score > most {
			best, most = delimiter, score
		}
	}
	return best
}

// evidence counts the nodes that a delimiter sets apart.
func evidence(rows []row, delimiter byte, width int) (total int) {
	headed := len(rows) > 0 && len(rows[0].cells) > 1 && !slices.ContainsFunc(rows[0].cells, isNodeLike)
	sure := headed && isRegular(rows) // then another delimiter in a cell is part of it
	for _, r := range rows {
		several := len(r.cells) > 1
		nodes, prose := 0, false
		for _, c := range r.cells {
			whole := sure || delimiter == '\t' && several && !strings.Contains(c.text, `"`) || !c.mayBeSeveral()
			if nodeShape.MatchString(c.text) && whole {
				nodes++
			}
			prose = prose || strings.Contains(c.text, " ")
		}
		if several || delimiter == '\t' {
			total += min(nodes, width)
		}
		if several && nodes > 0 && prose { // no IRI holds a space, so this row is no single node
			total++
		}
	}
	if headed {
		total *= 2
	}
	if sure {
		total *= 2
	}
	return total
}

func isRegular(rows []row) bool {
	return len(rows) > 0 && !slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) < 2 || len(r.cells) != len(rows[0].cells) })
}

// tidy reads a file with tabs as people type one: a pair may have a space in it, a
// line may end in a comma, and where each line has just its nodes, any number of tabs will do.
func tidy(rows []row, width int, byPlace bool) {
	exact := true
	for i, r := range rows {
		if filled := r.filled(); len(filled) == 1 && width == 2 && !strings.Contains(filled[0].raw, `"`) {
			words := strings.Fields(strings.TrimRight(filled[0].raw, ",;"))
			if len(words) >= 2 && isHalfOfPair(words[0]) && isHalfOfPair(words[1]) {
				rows[i].cells = nil
				for _, word := range words {
					rows[i].cells = append(rows[i].cells, cell{word, word})
				}
			}
		}
		last := &rows[i].cells[len(rows[i].cells)-1]
		if bare := strings.TrimRight(last.raw, ",; "); bare != last.raw {
			*last, _ = nextCell(bare, '\t')
		}
		exact = exact && len(rows[i].filled()) == width
	}
	if exact && !byPlace {
		for i, r := range rows {
			rows[i].cells = r.filled()
		}
	}
}

func isHalfOfPair(word string) bool {
	return !strings.ContainsAny(word[len(word)-1:], ",;|") && (nodeShape.MatchString(word) || roleOf(word) != noRole)
}
