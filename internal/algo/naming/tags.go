package naming

import (
	"fmt"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// IsText reports whether t is a string, with or without a language tag.
func IsText(t rdf.Term) bool { return t == rdf.LangLiteral(t.Value(), t.Language()) }

// TagHint says, for a question with no answer, that one of its strings may have the wrong
// language tag. With local data it says so only if that is so. view may be nil.
func TagHint(view graph.Whole, named []rdf.Term) string {
	for _, t := range named {
		switch {
		case !IsText(t):
		case view == nil && t.Language() == "":
			return fmt.Sprintf("%s does not match a string with a language tag, such as %s.", t, rdf.LangLiteral(t.Value(), "en"))
		case view != nil && int(view.ID(t)) > view.Len():
			for _, tag := range usualTags() {
				if other := rdf.LangLiteral(t.Value(), tag); int(view.ID(other)) <= view.Len() {
					return fmt.Sprintf("The data has %s, which %s does not match: the language tag is part of a string.", other, t)
				}
			}
		}
	}
	return ""
}

func usualTags() []string {
	tags := []string{"en", "", "mul", "en-gb", "en-us", "de-de", "de-ch", "fr-fr", "es-es", "nl-nl", "pt-br", "zh-cn", "zh-hans", "zh-hant", "und"}
	for a := 'a'; a <= 'z'; a++ {
		for b := 'a'; b <= 'z'; b++ {
			tags = append(tags, string([]rune{a, b}))
		}
	}
	return tags
}
