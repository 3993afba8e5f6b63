package syntax_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// numbered joins n copies of format, in which %[1]d counts from 0 and %[2]d from 1.
func numbered(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i, i+1)
	}
	return b.String()
}

func TestLimits(t *testing.T) {
	repeat := strings.Repeat
	long := "http://e/" + repeat("x", 100_000) + "/"
	for name, text := range map[string]string{
		"nested brackets":   "<s> <p> " + repeat("[ <p> ", 10_000),
		"nested lists":      "<s> <p> " + repeat("(", 10_000),
		"nested XML":        rdfOpen + repeat("<a>", 10_000),
		"nested JSON":       `{"@graph":` + repeat("[", 10_000),
		"nested HTML":       "<html>" + repeat("<div>", 10_000),
		"repeated body":     "<html>" + numbered(2000, "<body a%[1]d>"),
		"long prefix":       "@prefix : <" + long + "> . :s :p :o" + repeat(",:o", 10_000),
		"growing base":      repeat("@base <"+repeat("x", 50)+"/> .", 10_000),
		"long namespace":    rdfOpen + "<a xmlns='" + long + "'>" + repeat("<p/>", 10_000),
		"long vocabulary":   `{"@context": {"@vocab": "` + long + `"}, "@type": [` + repeat(`"a",`, 10_000) + `"a"]}`,
		"RDFa product":      `<html><p vocab="http://e/" rel="` + repeat("p ", 1000) + `">` + repeat(`<i about="o"></i>`, 1000),
		"nested entities":   `<!DOCTYPE a [<!ENTITY e0 "ha">` + numbered(12, `<!ENTITY e%[2]d "`+repeat("&e%[1]d;", 10)+`">`) + "]>" + rdfOpen,
		"circular entities": `<!DOCTYPE a [<!ENTITY a "&b;"><!ENTITY b "&a;">]>` + rdfOpen,
		"repeated entity":   `<!DOCTYPE a [<!ENTITY a "` + long + `">]>` + rdfOpen + "<a><p>" + repeat("&a;", 10_000),
		"chain of terms":    `{"@context": {` + numbered(1000, `"t%[2]d": "t%[1]d:x/",`) + `"t0": "http://e/"}}`,
		"scoped contexts":   `{"@context": {` + numbered(5000, `"t%[1]d": "e:t",`) + `"p": {"@id": "e:p", "@context": {}}}, "p": [` + repeat("1,", 20_000) + "1]}",
	} {
		if _, err := syntax.Parse(strings.NewReader(text), syntax.Options{Base: base}, func(rdf.Triple) {}); !errors.Is(err, syntax.ErrLimit) {
			t.Errorf("%s: %.200v", name, err)
		}
	}
}

func TestOpenFormattingElementsAreNotCopiedWithoutEnd(t *testing.T) {
	page := `<html><script type="application/ld+json">{"@id": "s", "http://e/p": "<b>"}</script><p>` +
		numbered(400, `<b property="http://e/p" content="<i>" id=%[1]d>`) + strings.Repeat("<p>x", 5000)
	if report := wantWhole(t, page, syntax.Options{}, `:s :p "<b>" . <> :p "<i>" .`); report.Triples != 401 {
		t.Errorf("%d triples, want 401", report.Triples)
	}
}

func TestManyNodesNameOneLargeContext(t *testing.T) {
	o := syntax.Options{Base: base, LoadContext: func(url string) ([]byte, string, error) {
		return []byte(`{"@context": {` + numbered(3000, `"t%[1]d": "http://e/t%[1]d",`) + `"id": "@id"}}`), url, nil
	}}
	got, _, err := parse("["+numbered(2000, `{"@context": "c", "id": "s%[1]d", "t7": 1},`)+"{}]", o)
	if err != nil || len(got) != 2000 || got[1999].String() != `<http://e/s1999> <http://e/t7> "1"^^<`+xsd+`integer>` {
		t.Errorf("%d triples, %v", len(got), err)
	}
}

// letters is an endless text.
type letters struct{}

func (letters) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = 'a'
	}
	return len(p), nil
}

func TestEndlessTerm(t *testing.T) {
	_, err := syntax.Parse(io.MultiReader(strings.NewReader(`<a:s> <a:p> <a:`), letters{}), syntax.Options{}, func(rdf.Triple) {})
	if !errors.Is(err, syntax.ErrLimit) {
		t.Error(err)
	}
}

func TestTermsLongerThanTheBuffer(t *testing.T) {
	text := strings.Repeat("é\\n", 100_000)
	got, report, err := parse("<s> <p> \""+text+"\" .\n# "+text+"\n<s> <p> ? .\n", syntax.Options{Base: base})
	if err != nil || len(got) != 1 || got[0][2] != rdf.Literal(strings.Repeat("é\n", 100_000)) {
		t.Fatalf("%d triples, %v", len(got), err)
	}
	if report.SkippedCount != 1 || report.Skipped[0].Line != 3 || report.Skipped[0].Column != 9 {
		t.Errorf("skipped %v", report.Skipped)
	}
}

func TestRemoteContexts(t *testing.T) {
	errGone := errors.New("gone")
	var asked []string
	o := syntax.Options{Base: base, LoadContext: func(url string) ([]byte, string, error) {
		asked = append(asked, url)
		switch {
		case url == "http://e/moved":
			return []byte("\uFEFF" + `{"@context": ["térms"]}`), "http://f/new/here", nil
		case url == "http://f/new/térms":
			return []byte(`{"@context": {"p": "http://e/p"}}`), url, nil
		case url == "http://e/self":
			return []byte(`{"@context": "self"}`), url, nil
		case strings.HasPrefix(url, "http://e/chain"):
			return []byte(`{"@context": "` + url + `x"}`), url, nil
		}
		return nil, "", errGone
	}}
	wantWhole(t, `[{"@context": "moved", "@id": "s", "p": "a"}, {"@context": "moved#it", "@id": "t", "p": "b"}]`, o, `:s :p "a" . :t :p "b" .`)
	if want := []string{"http://e/moved", "http://f/new/térms"}; !slices.Equal(asked, want) {
		t.Errorf("asked for %q, want %q", asked, want)
	}
	for _, c := range []struct {
		context  string
		causes   []error
		requests int
	}{
		{"missing", []error{syntax.ErrContext, errGone}, 1},
		{"file:///context.jsonld", []error{syntax.ErrContext}, 0},
		{"self", []error{syntax.ErrLimit}, 1},
		{"chain", []error{syntax.ErrContext, syntax.ErrLimit}, 16},
	} {
		node := `{"@context": "` + c.context + `", "@id": "s", "@type": "T"}`
		for _, text := range []string{node, "[" + node + "," + node + "]", "<script type=application/ld+json>" + node + "</script>"} {
			asked = nil
			got, report, err := parse(text, o)
			if err == nil && report.SkippedCount > 0 {
				err = report.Skipped[0]
			}
			for _, cause := range c.causes {
				if !errors.Is(err, cause) || len(got) > 0 || len(asked) != c.requests {
					t.Errorf("%s: %v after %d requests, %v; want %v", text, got, len(asked), err, cause)
				}
			}
		}
	}
	if _, _, err := parse(`{"@context": "http://e/c"}`, syntax.Options{}); !errors.Is(err, syntax.ErrContext) {
		t.Errorf("with no loader: %v", err)
	}
}
