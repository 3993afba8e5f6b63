package label

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/ldwalk/ldwalk/rdf"
)

// IsName reports whether a text that cannot be read as a node is meant as a name, such
// as "Kevin Bacon" or "Alien: Covenant", and is not an IRI or a literal with a mistake in it.
func IsName(text string, prefixes rdf.Prefixes) bool {
	text = strings.TrimSpace(text)
	if Fold(text) == "" || strings.ContainsAny(text[:1], `<"_`) || strings.Contains(text, "//") {
		return false
	}
	before, after, colon := strings.Cut(text, ":")
	if !colon {
		return true
	}
	_, known := prefixes[before]
	return strings.ContainsFunc(before, unicode.IsSpace) || !known && strings.HasPrefix(after, " ")
}

// maxName is in bytes. It has room for the title of a paper.
const maxName = 500

// CheckName returns an error if a text cannot be searched for.
func CheckName(text string) error {
	switch {
	case len(text) > maxName:
		return fmt.Errorf("a name can have at most %d bytes", maxName)
	case Fold(text) == "":
		return fmt.Errorf("a name needs a letter or a digit, and %q has none", text)
	}
	return nil
}
