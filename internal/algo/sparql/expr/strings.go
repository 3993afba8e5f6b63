package expr

import (
	"fmt"
	"math"
	"net/url"
	"regexp"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

func isPlain(t rdf.Term) bool  { return t.Datatype() == XSD+"string" }
func isString(t rdf.Term) bool { return isPlain(t) || t.Language() != "" }

// like returns text with the language tag and direction of model.
func like(model rdf.Term, text string) rdf.Term {
	return rdf.DirLangLiteral(text, model.Language(), model.Direction())
}

func sameTag(a, b rdf.Term) bool {
	return a.Language() == b.Language() && a.Direction() == b.Direction()
}

// compatible reports whether part may be looked for in text (SPARQL 1.1, 17.4.3.1.2).
func compatible(text, part rdf.Term) bool {
	return isString(text) && (isPlain(part) || isString(part) && sameTag(text, part))
}

func cut(text, separator rdf.Term, wantAfter bool) rdf.Term {
	switch before, after, found := strings.Cut(text.Value(), separator.Value()); {
	case !found:
		return rdf.Literal("")
	case wantAfter:
		return like(text, after)
	default:
		return like(text, before)
	}
}

func encodeForURI(env *Env, args []rdf.Term) rdf.Term {
	text := strings.ReplaceAll(url.QueryEscape(args[0].Value()), "+", "%20")
	return only(isString(args[0]) && env.fits(len(text), maxValue), rdf.Literal(text))
}

func languageMatches(tag, wanted rdf.Term) rdf.Term {
	have, want := strings.ToLower(tag.Value()), strings.ToLower(wanted.Value())
	return only(isPlain(tag) && isPlain(wanted), boolean(want == "*" && have != "" || strings.HasPrefix(have+"-", want+"-")))
}

func substring(_ *Env, args []rdf.Term) rdf.Term {
	start, ok := numberOf(args[1])
	from, to := round(start.near), math.Inf(1)
	if len(args) == 3 && ok {
		var length number
		length, ok = numberOf(args[2])
		to = from + round(length.near)
	}
	var text []rune
	for i, r := range []rune(args[0].Value()) {
		if place := float64(i + 1); from <= place && place < to {
			text = append(text, r)
		}
	}
	return only(ok && isString(args[0]), like(args[0], string(text)))
}

func concatenate(env *Env, args []rdf.Term) rdf.Term {
	var text strings.Builder
	var model rdf.Term
	for i, arg := range args {
		if !isString(arg) || !env.fits(text.Len()+len(arg.Value()), maxValue) {
			return none
		}
		text.WriteString(arg.Value())
		if i == 0 {
			model = arg
		} else if !sameTag(model, arg) {
			model = none
		}
	}
	return like(model, text.String())
}

// compileRegex compiles an XPath regular expression, as far as RE2 can.
func compileRegex(pattern, flags string) (*regexp.Regexp, error) {
	if strings.Trim(flags, "imsxq") != "" {
		return nil, fmt.Errorf("the flags of a regular expression are i, m, s, x and q, not %q", flags)
	}
	var b strings.Builder
	for _, flag := range "ims" {
		if strings.ContainsRune(flags, flag) {
			fmt.Fprintf(&b, "(?%c)", flag)
		}
	}
	if strings.Contains(flags, "q") {
		return regexp.Compile(b.String() + regexp.QuoteMeta(pattern))
	}
	// RE2's \w and \d know only ASCII.
	const word = `\pL\pM\pN_`
	inClass := false
	for i := 0; i < len(pattern); i++ {
		token := pattern[i : i+1]
		if token == `\` && i+1 < len(pattern) {
			token = pattern[i : i+2]
			i++
		}
		switch {
		case token == `\w` && inClass:
			token = word
		case token == `\w`:
			token = "[" + word + "]"
		case token == `\W` && !inClass:
			token = "[^" + word + "]"
		case token == `\d`:
			token = `\p{Nd}`
		case token == `\D`:
			token = `\P{Nd}`
		case token == "[" && inClass && pattern[i-1] == '-':
			return nil, fmt.Errorf("subtraction from a character class is not supported, in %q", pattern)
		case token == "[" || token == "]":
			inClass = token == "["
		case !inClass && strings.Contains(flags, "x") && strings.TrimSpace(token) == "":
			continue
		}
		b.WriteString(token)
	}
	return regexp.Compile(b.String())
}

// regex returns the compiled pattern, or nil if the arguments are not valid.
func (env *Env) regex(text, pattern rdf.Term, flags []rdf.Term) *regexp.Regexp {
	key := [2]string{pattern.Value()}
	if len(flags) > 0 {
		key[1] = flags[0].Value()
	}
	if !isString(text) || !isPlain(pattern) || len(flags) > 0 && !isPlain(flags[0]) {
		return nil
	}
	re, ok := env.regexes[key]
	if !ok {
		// Patterns that come from the data could be as many as the rows.
		if env.regexes == nil || len(env.regexes) > 256 {
			env.regexes = map[[2]string]*regexp.Regexp{}
		}
		re, _ = compileRegex(key[0], key[1]) // a bad pattern is an error of this row alone
		env.regexes[key] = re
	}
	return re
}

func matches(env *Env, args []rdf.Term) rdf.Term {
	re := env.regex(args[0], args[1], args[2:])
	if re == nil {
		return none
	}
	return boolean(re.MatchString(args[0].Value()))
}

func replace(env *Env, args []rdf.Term) rdf.Term {
	re := env.regex(args[0], args[1], args[3:])
	if re == nil || re.MatchString("") || !isPlain(args[2]) {
		return none
	}
	text, template, literal := args[0].Value(), args[2].Value(), len(args) == 4 && strings.Contains(args[3].Value(), "q")
	var out []byte
	end := 0
	for _, match := range env.allMatches(re, text) {
		out, end = append(out, text[end:match[0]]...), match[1]
		for i := 0; i < len(template) && env.fits(len(out), maxValue); i++ {
			switch c, rest := template[i], template[i+1:]; {
			case literal || c != '\\' && c != '$':
				out = append(out, c)
			case c == '\\' && rest != "" && (rest[0] == '\\' || rest[0] == '$'):
				out = append(out, rest[0])
				i++
			case c == '$' && rest != "" && isDigit(rest[0]):
				group := int(rest[0] - '0')
				if i++; len(rest) > 1 && isDigit(rest[1]) && 10*group+int(rest[1]-'0') <= re.NumSubexp() {
					group = 10*group + int(rest[1]-'0')
					i++
				}
				if group <= re.NumSubexp() && match[2*group] >= 0 {
					out = append(out, text[match[2*group]:match[2*group+1]]...)
				}
			default:
				return none
			}
		}
	}
	return like(args[0], string(out)+text[end:])
}

// allMatches takes ever more matches, since their list can be a hundred times the text.
func (env *Env) allMatches(re *regexp.Regexp, text string) [][]int {
	for most := 64; env.fits(most*(16+6*re.NumSubexp()), 4*maxValue); most *= 8 {
		if all := re.FindAllStringSubmatchIndex(text, most); len(all) < most {
			return all
		}
	}
	return nil
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
