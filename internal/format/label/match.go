package label

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// plainLetters are the letters whose stroke or ligature Unicode does not take apart.
var plainLetters = map[rune]string{
	'ß': "ss", 'æ': "ae", 'œ': "oe", 'ø': "o", 'ł': "l", 'đ': "d", 'ð': "d", 'þ': "th", 'ı': "i", 'ħ': "h", 'ς': "σ",
}

// Fold returns a name as it is compared: its words in lower case and without accents,
// with one space between them. Punctuation parts words, but an apostrophe is dropped.
// An index stores the result, so a change here is a change of its format.
func Fold(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		name = norm.NFKD.String(name)
	}
	folded, parted := make([]byte, 0, len(name)), false
	for _, r := range name {
		switch r = unicode.ToLower(r); {
		case r == '\'' || r == '’' || r >= utf8.RuneSelf && (isAccent(r) || unicode.Is(unicode.Cf, r)):
		case !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsMark(r):
			parted = len(folded) > 0
		default:
			if parted {
				folded, parted = append(folded, ' '), false
			}
			if r >= utf8.RuneSelf && plainLetters[r] != "" {
				folded = append(folded, plainLetters[r]...)
			} else {
				folded = utf8.AppendRune(folded, r)
			}
		}
	}
	return string(folded)
}

// isAccent is true of the marks of Latin, Greek and Cyrillic, and of the optional vowels
// of Hebrew and Arabic. In other scripts a mark makes another word.
func isAccent(r rune) bool {
	return 0x300 <= r && r <= 0x36f || 0x591 <= r && r <= 0x65f && unicode.Is(unicode.Mn, r)
}

// Match is how well a text matches a name. The higher is the better.
type Match uint8

// The matches.
const (
	NoMatch Match = iota
	Words         // each word of the text starts a word of the name, in any order
	Prefix        // the name starts with the text
	Exact
)

// Compare returns how well a text matches a name. Both are folded.
func Compare(text, name string) Match {
	switch {
	case text == "":
		return NoMatch
	case text == name:
		return Exact
	case strings.HasPrefix(name, text):
		return Prefix
	}
	words := strings.Split(name, " ")
	for word := range strings.SplitSeq(text, " ") {
		if !slices.ContainsFunc(words, func(w string) bool { return strings.HasPrefix(w, word) }) {
			return NoMatch
		}
	}
	return Words
}
