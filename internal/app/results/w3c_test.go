package results_test

import (
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/rdf"
)

// The forms are those of the SPARQL 1.2 result formats.
func TestTripleTermsAndDirectionInResults(t *testing.T) {
	term := rdf.TripleTerm(rdf.Triple{Subject: rdf.Blank("b"), Predicate: rdf.IRI("urn:p"), Object: rdf.DirLangLiteral("x", "ar", "rtl")})
	for format, want := range map[string]string{
		"json": `{"type":"triple","value":{"subject":{"type":"bnode","value":"b"},"predicate":{"type":"uri","value":"urn:p"},` +
			`"object":{"type":"literal","value":"x","xml:lang":"ar","its:dir":"rtl"}}}`,
		"xml": `<triple><subject><bnode>b</bnode></subject><predicate><uri>urn:p</uri></predicate><object><literal xml:lang="ar" ` +
			`xmlns:its="http://www.w3.org/2005/11/its" its:version="2.0" its:dir="rtl">x</literal></object></triple>`,
		"tsv":    "\n<<( _:b <urn:p> \"x\"@ar--rtl )>>\t\n",
		"csv":    "\n\"<<( _:b urn:p \"\"x\"\" )>>\",\r\n",
		"ndjson": `"<<( _:b <urn:p> \"x\"@ar--rtl )>>"`,
		"text":   `<<( _:b <urn:p> "x"@ar--rtl )>>`,
	} {
		if got := write(t, results.Options{Format: format}, []rdf.Term{term}); !strings.Contains(got, want) {
			t.Errorf("%s:\n%s\nlacks\n%s", format, got, want)
		}
	}
}
