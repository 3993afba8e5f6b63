package label

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// Languages are language tags in lower case, in order of preference.
type Languages []string

var languageTag = regexp.MustCompile(`^[a-z]{2,3}(-[a-z0-9]{1,8})*$`)

// ParseLanguages reads tags, of which each text may have several with commas between.
// With none it returns English.
func ParseLanguages(texts ...string) (l Languages, err error) {
	for _, tag := range strings.FieldsFunc(strings.Join(texts, ","), func(r rune) bool { return r == ',' || r == ' ' }) {
		plain := strings.ToLower(strings.ReplaceAll(tag, "_", "-"))
		if !languageTag.MatchString(plain) {
			return nil, fmt.Errorf("%q is no language tag, such as de or en-GB", tag)
		}
		if !slices.Contains(l, plain) {
			l = append(l, plain)
		}
	}
	if len(l) == 0 {
		l = Languages{"en"}
	}
	return l, nil
}

// Primary returns each language without its region or script, once.
func (l Languages) Primary() (primary []string) {
	for _, tag := range l {
		if first, _, _ := strings.Cut(tag, "-"); !slices.Contains(primary, first) {
			primary = append(primary, first)
		}
	}
	return primary
}

// The ways in which a tag can suit a language that is wanted, the best first.
const (
	same     = iota
	narrower // en-GB for en
	broader  // en for en-GB
	sibling  // en-US for en-GB
	ways
)

// Rank returns how well a tag suits, the lowest best. After the languages themselves
// come "mul", no tag, English and any other.
func (l Languages) Rank(tag string) int {
	first, _, _ := strings.Cut(tag, "-")
	for i, wanted := range l {
		switch wantedFirst, _, _ := strings.Cut(wanted, "-"); {
		case first != wantedFirst:
		case tag == wanted:
			return ways*i + same
		case slices.Contains(l[i+1:], tag):
		case strings.HasPrefix(tag, wanted+"-"):
			return ways*i + narrower
		case strings.HasPrefix(wanted, tag+"-"):
			return ways*i + broader
		default:
			return ways*i + sibling
		}
	}
	if i := slices.Index([]string{"mul", "", "en"}, first); i >= 0 {
		return ways*len(l) + i
	}
	return ways*len(l) + 3
}

// Choice is the best of the texts that were offered for one node and role. It does not
// depend on the order of the offers. The zero Choice has none.
type Choice struct {
	literal        rdf.Term
	language, rank int16
}

// Offer takes the object of a triple if it is a better text than the one held, and
// reports whether it did. The language counts for more than the predicate.
func (c *Choice) Offer(l Languages, predicate, object rdf.Term) bool {
	if object.Kind() != rdf.KindLiteral {
		return false
	}
	language := int16(l.Rank(object.Language()))
	if !c.literal.IsZero() && language > c.language || strings.TrimSpace(object.Value()) == "" {
		return false
	}
	return c.Merge(Choice{object, language, int16(places[predicate].rank)})
}

// Merge takes the text of another choice if that is the better, and reports whether it did.
func (c *Choice) Merge(o Choice) bool {
	better := o.language < c.language || o.language == c.language && (o.rank < c.rank || o.rank == c.rank && o.literal.Key() < c.literal.Key())
	if o.literal.IsZero() || !better && !c.literal.IsZero() {
		return false
	}
	*c = o
	return true
}

// Text returns the text, or "".
func (c Choice) Text() string { return c.literal.Value() }

// InFirstLanguage reports whether the text is in the language that is wanted most, or in none in particular.
func (c Choice) InFirstLanguage() bool {
	return !c.literal.IsZero() && (c.language < ways || c.literal.Language() == "" || c.literal.Language() == "mul")
}
