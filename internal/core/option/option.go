// Package option checks and reads the settings that the public packages take.
package option

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/source"
)

// Number is the type of a numeric setting.
type Number interface{ ~int | ~int64 | ~float64 }

// Bound turns a setting, in which 0 stands for the default and -1 for no bound, into
// a number in which 0 means no bound.
func Bound[T Number](setting, fallback T) T { return max(cmp.Or(setting, fallback), 0) }

// Errorf returns a *source.OptionError about the options, whose names have spaces between.
func Errorf(options, format string, args ...any) error {
	return &source.OptionError{Options: strings.Fields(options), Message: fmt.Sprintf(format, args...)}
}

// AtLeast returns an error unless value is least or more.
func AtLeast[T Number](name string, value, least T) error {
	if value >= least {
		return nil
	}
	return Errorf(name, "%s cannot be %v", name, value)
}

// OneOf returns an error unless value is empty or one of the choices. What is what a person calls it.
func OneOf[T ~string](name, what string, value T, choices ...T) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	var list []string
	for _, choice := range choices[:len(choices)-1] {
		list = append(list, string(choice))
	}
	return Errorf(name, "unknown %s %q: use %s or %s", what, value, strings.Join(list, ", "), choices[len(choices)-1])
}
