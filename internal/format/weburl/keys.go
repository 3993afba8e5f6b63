package weburl

import (
	"regexp"
	"strings"
)

// Mask stands where a secret was.
const Mask = "REDACTED"

var (
	keyName = regexp.MustCompile(`(?i)key|token|secret|passw|credential|session|signature|(^|[^a-z])(auth|authorization|pass|pwd?|sig|jwt|app_?id)($|[^a-z])`)
	// An IRI, such as that of a graph, has a colon or its escape.
	keyValue = regexp.MustCompile(`^([\w+/=.-]|%2[BbFf]|%3[Dd]){20,}$`)
)

// Keys returns the parameters in the query of an endpoint's URL that seem to be secrets,
// by their names or by long values with digits in them. Each is NAME=VALUE, as it is sent.
func Keys(url string) (pairs []string) {
	for _, pair := range Parameters(url) {
		if isKey(pair) {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// Parameters returns all in a URL's query that have a value, in the form of [Keys].
func Parameters(url string) (pairs []string) {
	url, _, _ = strings.Cut(url, "#")
	_, query, _ := strings.Cut(url, "?")
	for pair := range strings.SplitSeq(encode(query), "&") {
		if _, value, _ := strings.Cut(pair, "="); value != "" {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

func isKey(pair string) bool {
	name, value, _ := strings.Cut(pair, "=")
	return value != "" && value != Mask &&
		(keyName.MatchString(name) || keyValue.MatchString(value) && strings.ContainsAny(value, "0123456789"))
}

// MaskKey returns NAME=VALUE with [Mask] for the value.
func MaskKey(pair string) string {
	name, _, _ := strings.Cut(pair, "=")
	return name + "=" + Mask
}

// MaskKeys returns a URL with the values of its [Keys] masked.
func MaskKeys(url string) string {
	base, query, ok := strings.Cut(url, "?")
	if !ok {
		return url
	}
	pairs := strings.Split(query, "&")
	for i, pair := range pairs {
		if isKey(pair) {
			pairs[i] = MaskKey(pair)
		}
	}
	return base + "?" + strings.Join(pairs, "&")
}
