package cli

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/source"
)

// flagOf has the options whose flags are not just their names in lower case, with hyphens.
var flagOf = map[string]string{
	"Endpoints": "endpoint", "Fallbacks": "fallback", "Headers": "header", "Mirrors": "map", "CacheDir": "cache", "CAFile": "ca-file",
	"Languages": "language", "Wait": "label-wait", "Fleet": "nats",
}

// inFlags words the library's complaint about its options with the flags that set them.
func inFlags(e *source.OptionError) error {
	return errors.New(regexp.MustCompile(`\bthe Web\b|\b[A-Z]\w+\b`).ReplaceAllStringFunc(e.Message, func(word string) string {
		if !slices.Contains(e.Options, word) {
			return word
		}
		hyphenated := regexp.MustCompile(`\B[A-Z]`).ReplaceAllString(word, "-$0")
		return "--" + cmp.Or(flagOf[word], strings.ToLower(hyphenated))
	}))
}
