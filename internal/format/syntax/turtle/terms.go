package turtle

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

// The functions that read a term fail in two ways. If the end of the term is in
// doubt they return an error, and the statement is lost. If only its value is,
// they go through unusable and return the zero Term, and only its triples are.

// unusable skips a term of n bytes.
func (p *parser) unusable(n int, message string) (rdf.Term, error) {
	fault := p.fault(message)
	if p.tentative || p.failure != nil {
		return rdf.Term{}, fault
	}
	if p.pos += n; p.pos-p.mark > maxLookahead {
		p.mark = noMark // the place of each fault is counted from the mark
	}
	return rdf.Term{}, p.out.Skip(fault)
}

// iriRef reads <...>. It returns recent if that is the same IRI, which saves
// allocating the subject and predicate that sorted files repeat.
func (p *parser) iriRef(recent rdf.Term) (rdf.Term, error) {
	if p.peek(1) == '<' {
		return rdf.Term{}, p.fault("a triple in << and >> cannot stand here")
	}
	end := p.run(1, inIRI)
	if p.peek(end) == '>' {
		return p.resolved(p.text(1, end), end+1, recent)
	}
	value, problem := append(p.scratch[:0], p.text(1, end)...), ""
	for {
		c, size := p.peekRune(end)
		switch {
		case c == '>':
			p.scratch = value
			if problem != "" {
				return p.unusable(end+1, problem)
			}
			return p.resolved(value, end+1, recent)
		case c == eof, c == '\n', c == '\r', c == '<':
			return rdf.Term{}, p.fault("an IRI has no closing >")
		case c == utf8.RuneError && size == 1:
			problem = sink.NotUTF8
		case c == '\\':
			if c, size = p.numericEscape(end); size == 0 {
				size, problem = 1, "an IRI holds a backslash that starts no valid \\u escape"
			}
		}
		if c < utf8.RuneSelf && !is(int(c), inIRI) && problem == "" {
			// Publishers leave these unescaped inside IRIs. At either end, nothing
			// says whether a space is meant.
			if p.out.Strict || c < ' ' || c == ' ' && (end == 1 || p.peek(end+size) == '>') {
				problem = "an IRI may not hold " + strconv.QuoteRune(c)
			}
		}
		value = utf8.AppendRune(value, c)
		end += size
	}
}

// resolved passes n bytes that spell the reference ref.
func (p *parser) resolved(ref []byte, n int, recent rdf.Term) (rdf.Term, error) {
	if iri.IsAbsolute(ref) {
		p.pos += n
		if recent.Key() == string(ref) {
			return recent, nil
		}
		return rdf.IRI(string(ref)), nil
	}
	if p.base == "" {
		return p.unusable(n, "the relative IRI "+sink.Quote(ref)+" has no base")
	}
	p.pos += n
	return rdf.IRI(iri.Resolve(p.base, string(ref))), p.out.Spend(len(p.base))
}

// numericEscape decodes \uXXXX or \UXXXXXXXX at offset i. The size is 0 if there is none.
func (p *parser) numericEscape(i int) (c rune, size int) {
	c, size = p.codePoint(i)
	if utf16.IsSurrogate(c) && !p.out.Strict {
		// Java and JavaScript write a character beyond U+FFFF as two escapes.
		low, more := p.codePoint(i + size)
		if pair := utf16.DecodeRune(c, low); pair != utf8.RuneError {
			return pair, size + more
		}
	}
	if !utf8.ValidRune(c) {
		return 0, 0
	}
	return c, size
}

func (p *parser) codePoint(i int) (c rune, size int) {
	switch {
	case p.peek(i) != '\\':
		return 0, 0
	case p.peek(i+1) == 'u':
		size = 6
	case p.peek(i+1) == 'U':
		size = 10
	default:
		return 0, 0
	}
	if p.peek(i+size-1) == eof {
		return 0, 0
	}
	n, err := strconv.ParseUint(string(p.text(i+2, i+size)), 16, 31)
	if err != nil {
		return 0, 0
	}
	return rune(n), size
}

// literal reads a string with its language tag or datatype.
func (p *parser) literal() (rdf.Term, error) {
	end, problem, err := p.quoted()
	if err != nil {
		return rdf.Term{}, err
	}
	if problem != "" {
		if _, err = p.unusable(end, problem); err != nil {
			return rdf.Term{}, err
		}
	} else {
		p.pos += end
	}
	term, err := p.annotated()
	if problem != "" {
		term = rdf.Term{}
	}
	return term, err
}

// quoted decodes the string at pos into p.value, and returns its length in the input.
func (p *parser) quoted() (end int, problem string, err error) {
	quote, width := p.peek(0), 1
	if !p.inPlainLine && p.peek(1) == quote && p.peek(2) == quote {
		width = 3
	}
	p.value = p.value[:0]
	for i := width; ; {
		stop := p.run(i, inString)
		p.value = append(p.value, p.text(i, stop)...)
		i = stop
		switch c := p.peek(i); {
		case c == eof, width == 1 && !is(c, inLine):
			return 0, "", p.fault("a string has no closing quote")
		case c == quote && (width == 1 || p.peek(i+1) == quote && p.peek(i+2) == quote):
			if !utf8.Valid(p.value) {
				problem = sink.NotUTF8
			}
			return i + width, problem, nil
		case c == '\\':
			decoded, size := p.stringEscape(i)
			if size == 0 {
				size, problem = 1, "a string holds a backslash that starts no valid escape"
			}
			p.value = utf8.AppendRune(p.value, decoded)
			i += size
		default:
			p.value = append(p.value, byte(c))
			i++
		}
	}
}

func (p *parser) stringEscape(i int) (c rune, size int) {
	if short := strings.IndexByte(`tbnrf"'\`, byte(p.peek(i+1))); short >= 0 {
		return rune("\t\b\n\r\f\"'\\"[short]), 2
	}
	return p.numericEscape(i)
}

// annotated makes a literal of p.value and the language tag or datatype that follows.
func (p *parser) annotated() (rdf.Term, error) {
	detached := p.peek(0) != '@'
	switch p.space() {
	case '@':
		if detached && !p.inPlainLine && !p.out.Strict && p.atWholeDirective() {
			break // the dot before it is missing
		}
		end := p.run(1, inTag)
		tag, direction, directed := strings.Cut(string(p.text(1, end)), "--")
		if !p.out.Strict {
			direction = strings.ToLower(direction)
		}
		tag, ok := p.out.Language(tag)
		switch {
		case !ok, p.out.Strict && hasLongSubtag(tag):
			return p.unusable(end, sink.Quote(tag)+" is not a language tag")
		case directed && direction != "ltr" && direction != "rtl":
			return p.unusable(end, "the direction of text is ltr or rtl, not "+sink.Quote(direction))
		}
		p.pos += end
		return rdf.DirLangLiteral(string(p.value), tag, direction), nil
	case '^':
		if p.peek(1) != '^' {
			return rdf.Term{}, p.expected("^^")
		}
		p.pos += 2
		datatype, err := p.iri("a datatype", p.datatype)
		if datatype.IsZero() {
			return datatype, err
		}
		if p.out.Strict && (datatype.Value() == sink.RDF+"langString" || datatype.Value() == sink.RDF+"dirLangString") {
			return rdf.Term{}, p.fault("a string of this datatype needs a language tag")
		}
		p.datatype = datatype
		return rdf.TypedLiteral(string(p.value), datatype.Value()), err
	}
	return rdf.Literal(string(p.value)), nil
}

// hasLongSubtag reports whether a part of tag is longer than BCP 47 allows.
func hasLongSubtag(tag string) bool {
	return slices.ContainsFunc(strings.Split(tag, "-"), func(subtag string) bool { return len(subtag) > 8 })
}

// number reads an integer, a decimal or a double.
func (p *parser) number() (rdf.Term, error) {
	start := 0
	if c := p.peek(0); c == '+' || c == '-' {
		start = 1
	}
	end, datatype := p.run(start, isDigit), sink.XSD+"integer"
	if p.peek(end) == '.' && (is(p.peek(end+1), isDigit) || end > start && p.exponent(end+1) > 0) {
		end, datatype = p.run(end+1, isDigit), sink.XSD+"decimal"
	}
	if end == start {
		return rdf.Term{}, p.expected("an object")
	}
	if after := p.exponent(end); after > 0 {
		end, datatype = after, sink.XSD+"double"
	}
	term := rdf.TypedLiteral(string(p.text(0, end)), datatype)
	p.pos += end
	return term, nil
}

// exponent returns the end of the exponent at offset i, or 0 if there is none.
func (p *parser) exponent(i int) int {
	if p.peek(i)|0x20 != 'e' {
		return 0
	}
	if c := p.peek(i + 1); c == '+' || c == '-' {
		i++
	}
	if !is(p.peek(i+1), isDigit) {
		return 0
	}
	return p.run(i+1, isDigit)
}

// iri reads an IRI in either of its forms.
func (p *parser) iri(role string, recent rdf.Term) (rdf.Term, error) {
	if p.space() == '<' {
		return p.iriRef(recent)
	}
	if p.inPlainLine {
		return rdf.Term{}, p.expected(role)
	}
	colon := p.word()
	if p.peek(colon) != ':' {
		return rdf.Term{}, p.expected(role)
	}
	namespace, declared := p.prefixes[string(p.text(0, colon))]
	end := p.name(colon+1, true)
	switch {
	case !declared:
		return p.unusable(end, "the prefix "+sink.Quote(p.text(0, colon+1))+" is not declared")
	case !utf8.Valid(p.text(colon, end)):
		return p.unusable(end, sink.NotUTF8)
	}
	local := p.text(colon+1, end)
	p.scratch = append(p.scratch[:0], namespace...)
	for escaped := true; escaped; {
		var before []byte
		before, local, escaped = bytes.Cut(local, []byte(`\`))
		p.scratch = append(p.scratch, before...)
	}
	p.pos += end
	return rdf.IRI(string(p.scratch)), p.out.Spend(len(namespace))
}

// blank reads _:label.
func (p *parser) blank() (rdf.Term, error) {
	if p.peek(1) != ':' {
		return rdf.Term{}, p.expected("_: and a label")
	}
	end := p.name(2, false)
	if end == 2 {
		return rdf.Term{}, p.fault("a blank node has no label")
	}
	if !utf8.Valid(p.text(2, end)) {
		return p.unusable(end, sink.NotUTF8)
	}
	term := p.out.Blank(string(p.text(2, end)))
	p.pos += end
	return term, nil
}

// word returns the length of the prefix or keyword at pos.
func (p *parser) word() int {
	if c, _ := p.peekRune(0); !isNameStart(c) {
		return 0
	}
	return p.name(0, false)
}

// name returns the end of the name that starts at offset start. The local part
// of a prefixed name may also hold colons and escapes.
func (p *parser) name(start int, local bool) int {
	if c, _ := p.peekRune(start); c == '.' || p.out.Strict && isNameMark(c) {
		return start
	}
	end := start // leaves out dots that nothing follows
	for i := start; ; {
		if stop := p.run(i, inName); stop > i {
			i, end = stop, stop
		}
		c, size := p.peekRune(i)
		switch {
		case c == '.':
			i++
			continue
		case c >= utf8.RuneSelf:
			// DBpedia writes dashes and curly quotes, which can mean nothing else.
			valid := size > 1 && (isNameStart(c) || isNameMark(c))
			if !valid && (p.out.Strict || isStraySpace(c)) {
				return end
			}
		case !local:
			return end
		case c == ':':
		case c == '\\' && strings.ContainsRune(`_~.-!$&'()*+,;=/?#@%`, rune(p.peek(i+1))):
			size = 2
		case c == '%' && isHex(p.peek(i+1)) && isHex(p.peek(i+2)):
		case p.out.Strict || !strings.ContainsRune("%/&~", c) || c == '~' && p.startsReifier(i):
			return end
		}
		i += size
		end = i
	}
}

func isHex(c int) bool { return is(c, isDigit) || 'a' <= c|0x20 && c|0x20 <= 'f' }

// keyword passes the word at pos if it is the given one and no prefix.
func (p *parser) keyword(word string, anyCase bool) bool {
	if !p.atKeyword(word, anyCase) {
		return false
	}
	p.pos += len(word)
	return true
}

func (p *parser) atKeyword(word string, anyCase bool) bool {
	for i := range len(word) {
		if c := p.peek(i); c != int(word[i]) && (!anyCase || c|0x20 != int(word[i])) {
			return false
		}
	}
	return p.word() == len(word) && p.peek(len(word)) != ':'
}

// space passes white space and comments, and returns the byte after them.
func (p *parser) space() int {
	for {
		switch c := p.peek(0); {
		case c == ' ', c == '\t':
			p.pos++
		case c == '\n', c == '\r':
			if p.inPlainLine {
				return c
			}
			p.pos++
		case c == '#':
			p.skipLine()
		case ' ' < c && c < utf8.RuneSelf, p.out.Strict:
			return c
		default:
			stray, size := p.peekRune(0)
			if !isStraySpace(stray) {
				return c
			}
			p.pos += size
		}
	}
}

// skipLine moves to the end of the line.
func (p *parser) skipLine() {
	for is(p.peek(0), inLine) {
		p.pos++
	}
}
