// Package robots reads robots.txt files as RFC 9309 defines them, and their Crawl-delay.
package robots

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// MaxSize is the part of a file that is read: the 500 KiB that the RFC asks for.
const MaxSize = 500 << 10

// Rules is what a file says to one crawler. The zero Rules allows everything.
type Rules struct {
	CrawlDelay time.Duration
	rules      []rule
}

type rule struct {
	parts    []string // what stands between the wildcards
	decoded  []string // the same, with delimiters unescaped
	anchored bool     // it ends in $
	length   int
	allow    bool
}

// Parse returns the rules of all groups that name the product token, or, if there
// is none, of all groups for "*".
func Parse(file []byte, token string) Rules {
	if len(file) > MaxSize {
		file = file[:bytes.LastIndexAny(file[:MaxSize], "\r\n")+1]
	}
	var (
		named, anyone            Rules
		forUs, forAll, mentioned bool
		inAgents                 bool
	)
	text := strings.TrimPrefix(string(file), "\ufeff")
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line, _, _ = strings.Cut(line, "#")
		key, value, _ := strings.Cut(line, ":")
		key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
		switch key {
		case "user-agent":
			if !inAgents {
				forUs, forAll, inAgents = false, false, true
			}
			product, _, _ := strings.Cut(strings.Replace(value, " ", "/", 1), "/")
			forAll = forAll || product == "*"
			forUs = forUs || strings.EqualFold(product, token)
			mentioned = mentioned || forUs
		case "allow", "disallow", "crawl-delay":
			inAgents = false
			if forUs {
				named.add(key, value)
			}
			if forAll {
				anyone.add(key, value)
			}
		}
	}
	if mentioned {
		return named
	}
	return anyone
}

func (r *Rules) add(key, value string) {
	if key == "crawl-delay" {
		const day = 24 * 60 * 60
		if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
			r.CrawlDelay = max(r.CrawlDelay, time.Duration(min(seconds, day)*float64(time.Second)))
		}
		return
	}
	if value == "" {
		return
	}
	pattern, anchored := strings.CutSuffix(value, "$")
	added := rule{parts: strings.Split(pattern, "*"), anchored: anchored, allow: key == "allow"}
	added.length = len(value) - len(pattern) + len(added.parts) - 1
	for i, part := range added.parts {
		added.parts[i] = normalise(part)
		added.length += len(added.parts[i])
	}
	added.decoded = strings.Split(decodeDelimiters(strings.Join(added.parts, "*")), "*")
	r.rules = append(r.rules, added)
}

// Empty reports whether there is no rule about any path.
func (r *Rules) Empty() bool { return len(r.rules) == 0 }

// Allows reports whether a path, with its query, may be fetched. The longest rule
// that matches decides, and Allow wins a tie.
func (r *Rules) Allows(path string) bool {
	path = normalise(path)
	decoded := decodeDelimiters(path)
	allowed, longest := true, -1
	for _, candidate := range r.rules {
		if (candidate.length > longest || candidate.length == longest && candidate.allow) &&
			(matches(candidate.parts, candidate.anchored, path) || matches(candidate.decoded, candidate.anchored, decoded)) {
			allowed, longest = candidate.allow, candidate.length
		}
	}
	return allowed
}

// matches takes each part at its first occurrence, which never needs undoing.
func matches(parts []string, anchored bool, path string) bool {
	path, ok := strings.CutPrefix(path, parts[0])
	for i, part := range parts[1:] {
		if !ok {
			return false
		}
		if anchored && i == len(parts)-2 {
			return strings.HasSuffix(path, part)
		}
		_, path, ok = strings.Cut(path, part)
	}
	return ok && (!anchored || path == "")
}

// normalise gives the spellings of one path a single form: unreserved characters
// as themselves, and other escapes, non-ASCII bytes, * and $ in upper-case hex.
func normalise(s string) string {
	var b []byte
	for i := 0; i < len(s); i++ {
		c, escaped := s[i], false
		if c == '%' && i+2 < len(s) {
			if n, err := strconv.ParseUint(s[i+1:i+3], 16, 8); err == nil {
				c, escaped = byte(n), true
				i += 2
			}
		}
		unreserved := 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || strings.IndexByte("-._~", c) >= 0
		if !unreserved && (escaped || c <= ' ' || c >= 0x7f || c == '*' || c == '$') {
			b = fmt.Appendf(b, "%%%02X", c)
		} else {
			b = append(b, c)
		}
	}
	return string(b)
}

// decodeDelimiters undoes, in a normalised path, the escapes of reserved characters, which
// RFC 9309 (2.2.2) compares as equal to the characters. Before the query, an escaped / or ?
// stays, since it would name another path.
func decodeDelimiters(s string) string {
	if !strings.Contains(s, "%") {
		return s
	}
	b, reserved := make([]byte, 0, len(s)), "/?:@[]!&'()+,;="
	query := strings.IndexByte(s, '?')
	for i := 0; i < len(s); i++ {
		c := s[i]
		if c == '%' && i+2 < len(s) {
			n, _ := strconv.ParseUint(s[i+1:i+3], 16, 8)
			if at := strings.IndexByte(reserved, byte(n)); at >= 2 || at >= 0 && query >= 0 && i > query {
				c, i = byte(n), i+2
			}
		}
		b = append(b, c)
	}
	return string(b)
}
