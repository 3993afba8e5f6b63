package nameservice

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// scanRows bounds the result of a search at an endpoint, so that a scan can stop early.
	scanRows = 500
	// scanTime is how long a server gets. One with many millions of names and no index
	// of their words would take minutes.
	scanTime = 5 * time.Second
)

// Scanner searches the names at a SPARQL endpoint.
type Scanner struct {
	Endpoint *sparqlclient.Endpoint

	asked, virtuoso bool
}

// Scan returns the nodes with names that match at least as well as least, and perhaps a few
// more. cut says that there may be others. If the server fails, or takes too long, the error
// is a *client.Error.
func (s *Scanner) Scan(ctx context.Context, text string, least label.Match) (hits []Hit, cut bool, err error) {
	filter := "FILTER(isIRI(?node) && isLiteral(?name) && " + condition(label.Fold(text), least) + ")"
	// Virtuoso's index of words is quick on any amount of data, but many servers have not built it.
	if words := indexedWords(text); words != "" && s.isVirtuoso(ctx) {
		hits, cut, err = s.ask(ctx, "?name <bif:contains> "+sparqlclient.Quote(words)+" . "+filter)
		if len(hits) > 0 || err != nil && client.AsError(err) == nil {
			return hits, cut, err
		}
	}
	return s.ask(ctx, filter)
}

func (s *Scanner) isVirtuoso(ctx context.Context) bool {
	if !s.asked {
		s.asked = true
		// Whatever goes wrong goes wrong again with the search itself, and is reported then.
		_ = s.Endpoint.Send(ctx, "SELECT ?x WHERE { BIND(1 AS ?x) }", true, func(h sparqlclient.Head) func(bindings.Row) {
			s.virtuoso = strings.HasPrefix(h.Response.Header.Get("Server"), "Virtuoso")
			return func(bindings.Row) {}
		})
	}
	return s.virtuoso
}

// indexedWords returns the words of a text as bif:contains takes them. It takes a start
// of a word only if that has four letters.
func indexedWords(text string) string {
	var words []string
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) }) {
		if utf8.RuneCountInString(word) >= 4 {
			words = append(words, "'"+word+"*'")
		}
	}
	return strings.Join(words, " AND ")
}

func (s *Scanner) ask(ctx context.Context, filter string) (hits []Hit, cut bool, err error) {
	bounded, cancel := context.WithTimeout(ctx, scanTime)
	defer cancel()
	var predicates []string
	for _, p := range label.Predicates(label.Preferred, label.Alternative) {
		predicates = append(predicates, p.String())
	}
	query := fmt.Sprintf("SELECT DISTINCT ?node ?name WHERE { VALUES ?p { %s } ?node ?p ?name . %s } LIMIT %d", strings.Join(predicates, " "), filter, scanRows)
	result, err := s.Endpoint.Select(bounded, query)
	if err != nil {
		if bounded.Err() != nil && ctx.Err() == nil {
			err = &client.Error{Reason: source.Timeout, Detail: fmt.Sprintf("the endpoint did not search its names in %s, so only a name that is spelt exactly is found", scanTime)}
		}
		return nil, false, err
	}
	for _, row := range result.Rows {
		if row["node"].Kind() == rdf.KindIRI {
			hits = append(hits, Hit{Node: row["node"], Names: []string{row["name"].Value()}})
		}
	}
	return hits, result.Cut || len(result.Rows) >= scanRows, nil
}

// condition lets through the names that match a folded text, and a few more. It keeps
// to what the regular expressions of all servers have in common. Virtuoso 7.2 matches no
// letter beyond ASCII in STR(?name).
func condition(folded string, least label.Match) string {
	const other = "[^a-z0-9]"
	words := strings.Split(folded, " ")
	for i, word := range words {
		words[i] = wordPattern(word)
	}
	patterns := []string{"^" + other + "*" + strings.Join(words, other+"+")}
	switch least {
	case label.Exact:
		patterns[0] += other + "*$"
	case label.Words:
		patterns = words
		for i, word := range words {
			patterns[i] = "(^|" + other + ")" + word
		}
	}
	for i, pattern := range patterns {
		patterns[i] = "REGEX(?name, " + sparqlclient.Quote(pattern) + `, "i")`
	}
	return strings.Join(patterns, " && ")
}

// accented has, for a folded letter or pair of letters, the letters that fold to it.
var accented = sync.OnceValue(func() map[string]string {
	letters := map[string]string{}
	for _, span := range [][2]rune{{0xc0, 0x21b}, {0x386, 0x45f}} {
		for r := span[0]; r <= span[1]; r++ {
			if folded := label.Fold(string(r)); folded != "" && folded != string(r) {
				letters[folded] += string(r)
			}
		}
	}
	return letters
})

func wordPattern(word string) string {
	one := func(letter string) string { return "[" + letter + accented()[letter] + "]['’]?" }
	var b strings.Builder
	for word != "" {
		_, size := utf8.DecodeRuneInString(word)
		if pair := word[:min(2, len(word))]; size == 1 && len(pair) == 2 && accented()[pair] != "" {
			b.WriteString("(" + one(pair[:1]) + one(pair[1:]) + "|[" + accented()[pair] + "])")
			size = 2
		} else {
			b.WriteString(one(word[:size]))
		}
		word = word[size:]
	}
	return b.String()
}
