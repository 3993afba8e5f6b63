package syntax_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// suite is a W3C test suite: a folder that stands for the URLs under home.
type suite struct {
	folder, home string
	size         int
	skips        map[string]string // test to reason
}

// suiteCase is one test. Files are named relative to the folder.
type suiteCase struct {
	name, input, expected, base   string
	negative, jsonld10, canonical bool
}

func TestW3C(t *testing.T) {
	const rdfTests = "https://w3c.github.io/rdf-tests/rdf/rdf11/"
	const tests12 = "https://w3c.github.io/rdf-tests/rdf/"
	for _, s := range []suite{
		{"rdf-turtle", rdfTests + "rdf-turtle/", 313, nil},
		{"rdf-trig", rdfTests + "rdf-trig/", 356, nil},
		{"rdf-n-triples", rdfTests + "rdf-n-triples/", 70, nil},
		{"rdf-n-quads", rdfTests + "rdf-n-quads/", 87, nil},
		{"rdf12/rdf-turtle/syntax", tests12 + "rdf12/rdf-turtle/syntax/", 74, nil},
		{"rdf12/rdf-turtle/eval", tests12 + "rdf12/rdf-turtle/eval/", 29, nil},
		{"rdf12/rdf-trig/syntax", tests12 + "rdf12/rdf-trig/syntax/", 35, nil},
		{"rdf12/rdf-trig/eval", tests12 + "rdf12/rdf-trig/eval/", 25, nil},
		{"rdf12/rdf-n-triples/syntax", tests12 + "rdf12/rdf-n-triples/syntax/", 29, nil},
		{"rdf12/rdf-n-triples/c14n", tests12 + "rdf12/rdf-n-triples/c14n/", 41, map[string]string{
			"C14N literal_with_UTF8_boundaries": "U+0080 is written as an escape, like every control character that a terminal might obey",
		}},
		{"rdf-xml", rdfTests + "rdf-xml/", 166, nil},
		{"rdfa-html5", "http://rdfa.info/test-suite/test-cases/rdfa1.1/html5/", 170, nil},
		{"json-ld", "https://w3c.github.io/json-ld-api/tests/", 467, jsonldSkips()},
	} {
		t.Run(s.folder, func(t *testing.T) {
			s.folder = sharedtest.Data(t, "w3c", s.folder)
			cases := s.cases(t)
			if len(cases) != s.size {
				t.Errorf("the manifest has %d tests, want %d", len(cases), s.size)
			}
			for _, c := range cases {
				err := s.run(t, c)
				switch reason, skipped := s.skips[c.name]; {
				case skipped && err == nil:
					t.Errorf("%s passes, but is skipped because %s", c.name, reason)
				case skipped:
					t.Logf("skipped %s: %s", c.name, reason)
				case err != nil:
					t.Errorf("%s (%s): %v", c.name, c.input, err)
				}
			}
			t.Logf("%d of %d", len(cases)-len(s.skips), len(cases))
		})
	}
}

func jsonldSkips() map[string]string {
	skips := map[string]string{}
	for reason, names := range map[string]string{
		"it needs blank nodes as predicates, which RDF does not have":          "0118 e075",
		"it needs the optional rdfDirection; the direction of text is dropped": "di09 di10 di11 di12",
		"it needs the expandContext option, which no document can set":         "e077",
		"it holds only for JSON-LD 1.0, and json-gold applies the 1.1 rule":    "e026 e071 er24 er32",
		"its input lies outside the toRdf folder":                              "er56",
		"json-gold removes dot segments from the base of a lone #fragment":     "0122 0123 0124 0125",
		"json-gold misreads a scoped context on @nest, so it is refused":       "c037 c038",
		"json-gold accepts this invalid context":                               "c033 pr28",
		"json-gold ignores @container beside a null scoped context":            "pr43",
	} {
		for name := range strings.FieldsSeq(names) {
			skips[name] = reason
		}
	}
	return skips
}

func readFile(t testing.TB, elem ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(elem...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func (s suite) load(url string) ([]byte, string, error) {
	body, err := os.ReadFile(filepath.Join(s.folder, strings.TrimPrefix(url, s.home)))
	return body, url, err
}

// run holds strict mode to the test, and tolerant mode to the same triples for a valid document.
func (s suite) run(t *testing.T, c suiteCase) error {
	input, _, err := s.load(c.input)
	if err != nil {
		return err
	}
	text := string(input)
	o := syntax.Options{Base: c.base, Name: c.input, Strict: true, LoadContext: s.load, JSONLD10: c.jsonld10}
	got, _, err := parse(text, o)
	o.Strict = false
	tolerated, report, tolerantErr := parse(text, o)
	switch {
	case c.negative && err == nil:
		return errors.New("an invalid document was accepted")
	case c.negative:
		return nil
	case err != nil:
		return err
	}
	if c.canonical {
		var written strings.Builder
		for _, q := range got {
			fmt.Fprintln(&written, rdf.Triple{Subject: q[0], Predicate: q[1], Object: q[2]})
		}
		if want := readFile(t, s.folder, c.expected); strings.ReplaceAll(written.String(), "_:b_", "_:") != want { // the mark of the scope
			return fmt.Errorf("written as %q, want %q", &written, want)
		}
	}
	if c.expected != "" {
		want, _, err := parse(readFile(t, s.folder, c.expected), syntax.Options{Base: c.base, Name: c.expected, Strict: true})
		if err != nil {
			return fmt.Errorf("expected result: %w", err)
		}
		if d := difference(got, want); d != "" {
			return errors.New(d)
		}
	}
	if tolerantErr != nil && len(got) > 0 {
		return fmt.Errorf("tolerant mode: %w", tolerantErr)
	}
	// Strict JSON-LD drops ill-formed IRIs in silence. Tolerant mode keeps or reports them.
	if report.Format == "jsonld" {
		if len(tolerated) > len(got) {
			return nil
		}
	} else if report.SkippedCount > 0 {
		return fmt.Errorf("tolerant mode: %w", report.Skipped[0])
	}
	if d := difference(tolerated, got); d != "" {
		return errors.New("tolerant mode: " + d)
	}
	return nil
}

func (s suite) cases(t *testing.T) (cases []suiteCase) {
	if filepath.Base(s.folder) == "json-ld" {
		return s.jsonCases(t)
	}
	quads, _, err := parse(readFile(t, s.folder, "manifest.ttl"), syntax.Options{Base: s.home + "manifest.ttl", Name: ".ttl", Strict: true})
	if err != nil {
		t.Fatal(err)
	}
	type field struct {
		test rdf.Term
		name string
	}
	fields := map[field]string{}
	for _, q := range quads {
		_, name, _ := strings.Cut(q[1].Value(), "#")
		fields[field{q[0], name}] = strings.TrimPrefix(q[2].Value(), s.home)
	}
	for _, q := range quads {
		if test := q[2]; strings.HasSuffix(q[1].Value(), "#first") {
			input, kind := fields[field{test, "action"}], fields[field{test, "type"}]
			cases = append(cases, suiteCase{
				name: fields[field{test, "name"}], input: input, expected: fields[field{test, "result"}],
				base: s.home + input, negative: strings.HasSuffix(kind, "NegativeSyntax"), canonical: strings.HasSuffix(kind, "C14N"),
			})
		}
	}
	return cases
}

func (s suite) jsonCases(t *testing.T) (cases []suiteCase) {
	var manifest struct {
		Sequence []struct {
			ID                             string `json:"@id"`
			Input, Expect, ExpectErrorCode string
			Option                         struct{ Base, ProcessingMode, SpecVersion string }
		}
	}
	if err := json.Unmarshal([]byte(readFile(t, s.folder, "toRdf-manifest.jsonld")), &manifest); err != nil {
		t.Fatal(err)
	}
	for _, test := range manifest.Sequence {
		c := suiteCase{name: test.ID[2:], input: test.Input, expected: test.Expect, base: test.Option.Base, negative: test.ExpectErrorCode != ""}
		c.jsonld10 = test.Option.ProcessingMode == "json-ld-1.0" || test.Option.SpecVersion == "json-ld-1.0"
		if c.base == "" {
			c.base = s.home + c.input
		}
		cases = append(cases, c)
	}
	return cases
}
