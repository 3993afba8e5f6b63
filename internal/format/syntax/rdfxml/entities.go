package rdfxml

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

const (
	// maxEntities bounds the text of all entities together, once expanded. Real
	// ones are namespaces, a few dozen of a few dozen bytes.
	maxEntities = 1 << 20
	// maxEntityDepth bounds entities defined by entities, and ends circular ones.
	maxEntityDepth = 16
)

// internalEntity matches neither parameter entities nor external ones, which
// therefore stay undefined and are never loaded.
var internalEntity = regexp.MustCompile(`<!ENTITY\s+([^\s%"']+)\s+("[^"]*"|'[^']*')\s*>`)

// entities expands the declarations of a DOCTYPE.
type entities struct {
	declared map[string]string
	expanded map[string]string
	room     int
}

// declareEntities adds the entities of a DOCTYPE to expanded. It leaves out
// those that hold markup or refer to an undefined one.
func declareEntities(doctype string, expanded map[string]string) error {
	e := entities{declared: map[string]string{}, expanded: expanded, room: maxEntities}
	var names []string
	for _, match := range internalEntity.FindAllStringSubmatch(doctype, -1) {
		if _, again := e.declared[match[1]]; !again {
			e.declared[match[1]] = match[2][1 : len(match[2])-1]
			names = append(names, match[1])
		}
	}
	for _, name := range names {
		if e.expand(name, 0); e.room < 0 {
			message := fmt.Sprintf("XML entities expand to more than %d MiB or nest more than %d deep", maxEntities>>20, maxEntityDepth)
			return &sink.Error{Message: message, Err: sink.ErrLimit}
		}
	}
	return nil
}

func (e *entities) expand(name string, depth int) (string, bool) {
	if c, ok := builtIn(name); ok {
		return string(c), true
	}
	if value, ok := e.expanded[name]; ok {
		return value, true
	}
	rest, ok := e.declared[name]
	if !ok {
		return "", false
	}
	if e.room -= len(rest); depth > maxEntityDepth {
		e.room = -1
	}
	if e.room < 0 || strings.Contains(rest, "<") {
		return "", false
	}
	var value strings.Builder
	for {
		before, after, found := strings.Cut(rest, "&")
		value.WriteString(before)
		if !found {
			e.expanded[name] = value.String()
			return value.String(), true
		}
		var inner string
		inner, rest, _ = strings.Cut(after, ";")
		if inner == "#38" && strings.HasPrefix(rest, "#") {
			// Character references are expanded twice: once when declared, once when used.
			inner, rest, _ = strings.Cut(rest, ";")
		}
		text, ok := e.expand(inner, depth+1)
		if e.room -= len(text); !ok || e.room < 0 {
			return "", false
		}
		value.WriteString(text)
	}
}
