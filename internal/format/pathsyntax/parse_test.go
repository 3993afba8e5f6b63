package pathsyntax_test

import (
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

var prefixes = rdf.Prefixes{"": "urn:", "foaf": "http://xmlns.com/foaf/0.1/", "a": "urn:a:"}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		" :p / :q # comment\n | :r":   ":p/:q|:r",
		":p/(:q|:r)":                  ":p/(:q|:r)",
		"((:p))":                      ":p",
		"^:p*":                        "^:p*",
		"(^:p)*":                      "(^:p)*",
		"^(^:p)":                      "^(^:p)",
		"(:p+)?":                      "(:p+)?",
		"!:p*":                        "!:p*",
		"!(^:p|:q)":                   "!(:q|^:p)",
		"!( )":                        "!()",
		"!^a":                         "!^<" + pathsyntax.Type + ">",
		"a:b":                         "a:b",
		":p{0,}/:p{1,}/:p{,1}":        ":p*/:p+/:p?",
		":p{ 2 }/:p{2,}/:p{,2}":       ":p{2}/:p{2,}/:p{0,2}",
		`:a.b/:a\/b/:%41/:é/<\u0041>`: ":a.b/<urn:a/b>/<urn:%41>/:é/<A>",
		":p\u00a0/:q":                 ":p/:q",
	} {
		path, err := pathsyntax.Parse(text, prefixes)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := path.Format(prefixes); got != want {
			t.Errorf("%s reads as %s, want %s", text, got, want)
		}
	}
}

func TestPathInMidText(t *testing.T) {
	for text, rest := range map[string]string{
		":p ?x": "?x", ":p?x": "?x", ":p? ?x": "?x", ":p??x": "?x", ":p+1": "+1", ":p+ 1": "1", ":p +.5": "+.5",
		":p*:q.": ":q.", ":p.": ".", ":p (1 2)": "(1 2)", "a[]": "[]",
	} {
		s := &pathsyntax.Scanner{Text: text, Prefixes: prefixes}
		if s.Path(); s.Err() != nil || s.Rest() != rest {
			t.Errorf("%s leaves %q (%v), want %q", text, s.Rest(), s.Err(), rest)
		}
	}
}

// checkFault wants an error with the message, and its caret under the ‸ of marked.
func checkFault(t *testing.T, marked, message string, parse func(text string) error) {
	t.Helper()
	before, after, _ := strings.Cut(marked, "‸")
	err := parse(before + after)
	caret := "\n  " + strings.Repeat(" ", len([]rune(before))) + "^"
	if err == nil || !strings.Contains(err.Error(), message) || !strings.HasSuffix(err.Error(), caret) {
		t.Errorf("%s: want %q, got\n%v", marked, message, err)
	}
}

func TestErrors(t *testing.T) {
	for marked, message := range map[string]string{
		"‸":               "expected a predicate, but the text ends here",
		":é/‸":            "expected a predicate",
		":p/‸/:q":         `found "/"`,
		":p ‸:q":          `expected "/", "|" or the end`,
		":p‸^:q":          `before "^"`,
		":p/‸(:q":         "never closed",
		":p‸)":            "closes nothing",
		":p*‸*":           "needs brackets",
		":p‸{3,2}":        "more than the greatest",
		":p{‸}":           "expected a number",
		":p{,‸}":          "expected a number",
		":p{2‸":           `expected "}"`,
		"!(:p‸/:q)":       "in a negated set",
		"‸knows":          `found "knows"`,
		"‸?p":             `found "?p"`,
		":p/‸fof:knows":   `did you mean "foaf:"?`,
		"‸http://x.org/p": "needs angle brackets",
		"‸<urn:p":         "no closing",
		"<urn:p‸ /:q":     "cannot hold",
		`<‸\uD800>`:       "not a Unicode character",
		`:p‸\q`:           "backslash",
		":p‸\x1b[2J":      "\uFFFD[2J",
	} {
		checkFault(t, marked, message, func(text string) error {
			_, err := pathsyntax.Parse(text, prefixes)
			return err
		})
	}
}

func TestErrorLayout(t *testing.T) {
	long := strings.Repeat(":p/", 30)
	for text, want := range map[string]string{
		":p/\r\n\t:東京/|\r\n:r": "line 2, column 6: expected a predicate, found \"|\"\n   :東京/|\n         ^",
		long + "|" + long:      "expected a predicate, found \"|\"\n  ..." + long[:60] + "|" + long[:59] + "...\n" + strings.Repeat(" ", 65) + "^",
	} {
		if _, err := pathsyntax.Parse(text, prefixes); err == nil || err.Error() != want {
			t.Errorf("got\n%v\nwant\n%s", err, want)
		}
	}
}

func TestParseNode(t *testing.T) {
	const dbr = "<http://dbpedia.org/resource/"
	for text, want := range map[string]string{
		" <http://a.example/b#c> ": "<http://a.example/b#c>",
		"https://a.example/(b)#c":  "<https://a.example/(b)#c>",
		"urn:isbn:123":             "<urn:isbn:123>",
		"mailto:a@b.example":       "<mailto:a@b.example>",
		"dbr:Paris_(Texas)":        dbr + "Paris_(Texas)>",
		`dbr:Paris_\(Texas\)`:      dbr + "Paris_(Texas)>",
		"dbr:O'Brien,_Jr.":         dbr + "O'Brien,_Jr.>",
		"dbr:AC/DC":                dbr + "AC/DC>",
		`"a \"b\"\n"@en-GB`:        `"a \"b\"\n"@en-gb`,
		`'''it's'''`:               `"it's"`,
		`"1"^^xsd:int`:             `"1"^^<http://www.w3.org/2001/XMLSchema#int>`,
	} {
		if got, err := pathsyntax.ParseNode(text, nil); err != nil || got.String() != want {
			t.Errorf("%s reads as %s (%v), want %s", text, got, err, want)
		}
	}
	for marked, message := range map[string]string{
		"‸":                  "empty",
		"‸Paris":             "expected an IRI",
		"‸dbpedia.org/a:b":   "expected an IRI",
		"‸dbrr:Paris":        `did you mean "dbr:"?`,
		"‸ex:a":              `unknown prefix "ex:"`,
		"http:‸/a.example":   `expected "//"`,
		"dbr:Kevin‸ Bacon":   "cannot hold",
		"<‸Paris>":           "no scheme",
		"<urn:a> ‸b":         "the end of the node",
		"‸_:b":               "blank node",
		`‸"open`:             "no closing",
		`"a"@‸1`:             "language tag",
		`"a"^^‸`:             "datatype",
		`"a‸\x"`:             "unknown escape",
		"‸http://a.org/\xff": "UTF-8",
	} {
		checkFault(t, marked, message, func(text string) error {
			_, err := pathsyntax.ParseNode(text, nil)
			return err
		})
	}
}
