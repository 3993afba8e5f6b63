package turtle

import (
	"bytes"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// maxLookahead is how far recovery looks for the end of a rule, or of a short
// string that runs past its line.
const maxLookahead = 16 << 10

// tail returns the length of what is stuck to the name or number just read and
// is no Turtle, as in Paris_(film), O'Brien, Washington,_D.C. or 2024-01-31.
// Emitting the part before it would name something else.
func (p *parser) tail(listed bool) int {
	switch c, _ := p.peekRune(0); {
	case c == eof, isStraySpace(c), strings.ContainsRune(`]})#"<~`, c), p.at("{|"), p.at("|}"):
		return 0
	case listed && strings.ContainsRune("(['+-._:", c), listed && isNameStart(c):
		return 0
	case c == ',' || c == ';':
		if p.peek(1) != '_' || p.peek(2) == ':' {
			return 0
		}
	case c == '.':
		// The dot of "Inc." is followed by more punctuation; that of a statement is not.
		if next := p.peek(p.run(1, isBlank)); next != ',' && next != ';' && next != '.' {
			return 0
		}
	}
	n := p.run(0, inGarbage)
	next := p.peek(p.run(n, isBlank))
	if n > 1 && strings.ContainsRune(",;.", rune(p.peek(n-1))) && !strings.ContainsRune(",;.", rune(next)) {
		n--
	}
	return n
}

// resynchronise moves from a fault to the start of a later statement.
//
// It never resumes inside a statement, where a missing dot would give one
// subject the predicates of the next, nor inside a string or braces, whose
// content may look like statements. Where the fault has left the quotes of its
// line in doubt, a dot counts only at the end of a line.
func (p *parser) resynchronise() {
	atWord := p.mark == noMark // the directive that failed must not be read again
	if start := p.mark; start != noMark {
		p.pos, p.mark = start, noMark
		if p.byLines() && p.lineStandsAlone() {
			p.skipLine()
			return
		}
	}
	braces := 0
	for {
		c, startsWord := p.peek(0), atWord
		atWord = false
		switch {
		case c == eof:
			return
		case startsWord && braces == 0 && p.atWholeDirective(): // later names depend on it
			return
		case c == '"', c == '\'' && p.peek(1) == c && p.peek(2) == c:
			if p.skipString() && braces == 0 {
				return
			}
			continue
		case c == '<':
			if end := p.run(1, inIRI); p.peek(end) == '>' {
				p.pos += end
			}
		case c == '\\' && is(p.peek(1), inLine):
			p.pos++
		case !is(c, inLine), is(c, isBlank):
			p.space()
			atWord = true
			continue
		case p.at("{|"), p.at("|}"):
			p.pos++
		case c == '{':
			braces++
		case c == '}' && braces > 0:
			if braces--; braces == 0 && p.endsLine(1) && !p.inGraph && p.declared == TriG {
				p.pos++
				return
			}
		case c == '}' && p.inGraph:
			p.pos++
			p.inGraph, p.graph = false, rdf.Term{}
			return
		case c == '.' && braces == 0 && p.endsLine(1):
			p.pos++
			return
		}
		p.pos++
	}
}

// atWholeDirective tells a directive from the words "base" and "prefix" in prose.
func (p *parser) atWholeDirective() bool {
	if !p.atDirective() {
		return false
	}
	end := p.run(1, inTag)
	word := strings.TrimPrefix(strings.ToLower(string(p.text(0, end))), "@")
	next := p.run(end, isBlank)
	return word == "base" && p.peek(next) == '<' || word == "prefix" && p.peek(p.run(next, inName)) == ':'
}

// byLines reports whether the document so far has one statement to a line.
func (p *parser) byLines() bool {
	return (p.declaredLines() || p.sawLine) && (!p.sawTurtle || p.sawQuad) && !p.sawDirective
}

// atRule reports whether the brace at pos opens the premise of an N3 rule, which
// unlike a graph of TriG asserts nothing.
func (p *parser) atRule() bool {
	if p.declared == TriG {
		return false
	}
	for i := 1; i < maxLookahead; i++ {
		switch p.peek(i) {
		case eof, '{':
			return false
		case '}':
			for i++; i < maxLookahead && p.peek(i) != eof && isStraySpace(rune(p.peek(i))); {
				i++
			}
			return p.peek(i) == '=' || p.peek(i) == '<' && p.peek(i+1) == '='
		}
	}
	return false
}

// endsLine reports whether only blanks or a comment follow offset i on its line.
func (p *parser) endsLine(i int) bool {
	c := p.peek(p.run(i, isBlank))
	return c == '#' || !is(c, inLine)
}

// lineStandsAlone reports whether the broken line at pos leaves nothing open for the next.
func (p *parser) lineStandsAlone() bool {
	line := bytes.TrimSpace(p.text(0, p.run(0, inLine)))
	if bytes.Contains(line, []byte(`"""`)) || bytes.Contains(line, []byte(`'''`)) || bytes.ContainsAny(line[len(line)-1:], ";,[({|~") {
		return false
	}
	quotes := bytes.Count(line, []byte(`"`)) - bytes.Count(line, []byte(`\"`))
	return quotes%2 == 0 || p.brokenStringEnd(p.run(0, inLine)) == 0
}

// skipString passes the string at pos. If its closing quote is missing it passes
// the rest of the line, and reports whether that ended the statement.
func (p *parser) skipString() (ended bool) {
	if end, _, err := p.quoted(); err == nil {
		p.pos += end
		return false
	}
	if quote := p.peek(0); p.peek(1) == quote && p.peek(2) == quote {
		p.pos = len(p.buf) // a long string is open to the end of the document
		return true
	}
	lineEnd := p.run(0, inLine)
	if end := p.brokenStringEnd(lineEnd); end > 0 {
		p.pos += end
		return false
	}
	ended = bytes.HasSuffix(bytes.TrimSpace(p.text(0, lineEnd)), []byte("."))
	p.pos += lineEnd
	return ended
}

// brokenStringEnd looks at the next quote after offset i, where a line ended
// inside a short string. If that quote closes a string, the string holds raw
// line breaks, and the result is its end. If it opens one, the result is 0.
func (p *parser) brokenStringEnd(i int) int {
	for limit := i + maxLookahead; i < limit && p.peek(i) != eof; i++ {
		switch p.peek(i) {
		case '\\':
			i++
		case '"':
			next := p.run(i+1, isBlank)
			c := p.peek(next)
			if (c == '@' || c == '^') && !is(p.peek(i-1), isBlank) || (c == '.' || c == ';' || c == ',') && p.endsLine(next+1) {
				return i + 1
			}
			return 0
		}
	}
	return 0
}
