// Package weblink reads Link headers (RFC 8288).
package weblink

import (
	"slices"
	"strings"
)

// Link is one link of a header.
type Link struct {
	Target string // as written, so perhaps relative
	Type   string
	Anchor string // what the link is about, as written, if not the response itself
	rels   []string
}

// Is reports whether the link has one of the given relations, which are in lower case.
func (l Link) Is(rels ...string) bool {
	return slices.ContainsFunc(l.rels, func(rel string) bool { return slices.Contains(rels, rel) })
}

// Parse is ParseAll without the links that have an anchor, and so may be about another resource.
func Parse(values []string) []Link {
	return slices.DeleteFunc(ParseAll(values), func(l Link) bool { return l.Anchor != "" })
}

// ParseAll returns the links in the values of a header. It stops at what it cannot read.
func ParseAll(values []string) (links []Link) {
	for _, rest := range values {
		for {
			var ok bool
			if rest, ok = strings.CutPrefix(strings.TrimLeft(rest, " \t,"), "<"); !ok {
				break
			}
			var link Link
			if link.Target, rest, ok = strings.Cut(rest, ">"); !ok {
				break
			}
			var params map[string]string
			params, rest = parameters(rest)
			link.rels, link.Type = strings.Fields(strings.ToLower(params["rel"])), params["type"]
			link.Anchor = params["anchor"]
			links = append(links, link)
		}
	}
	return links
}

// parameters reads up to the end of one link. Of a name given twice the first counts.
func parameters(s string) (params map[string]string, rest string) {
	params = map[string]string{}
	for {
		after, ok := strings.CutPrefix(strings.TrimLeft(s, " \t"), ";")
		if !ok {
			return params, s
		}
		var name, value string
		name, s = upTo(after, "=;,")
		if after, ok := strings.CutPrefix(s, "="); ok {
			value, s = parameterValue(strings.TrimLeft(after, " \t"))
		}
		if _, seen := params[strings.ToLower(name)]; !seen {
			params[strings.ToLower(name)] = value
		}
	}
}

func parameterValue(s string) (value, rest string) {
	if !strings.HasPrefix(s, `"`) {
		return upTo(s, ";,")
	}
	var b strings.Builder
	for i := 1; i < len(s); i++ {
		if s[i] == '"' {
			return b.String(), s[i+1:]
		}
		if s[i] == '\\' && i+1 < len(s) {
			i++
		}
		b.WriteByte(s[i])
	}
	return b.String(), ""
}

func upTo(s, stops string) (token, rest string) {
	end := strings.IndexAny(s, stops)
	if end < 0 {
		end = len(s)
	}
	return strings.TrimSpace(s[:end]), s[end:]
}
