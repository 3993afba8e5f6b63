package results_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/rdf"
)

func TestTurtleReadsBackAfterEveryRecord(t *testing.T) {
	const ex, xsd = "http://e.example/", "http://www.w3.org/2001/XMLSchema#"
	prefixes := rdf.CommonPrefixes()
	prefixes[""], prefixes["1 bad"], prefixes["dot."] = ex, ex+"bad/", ex+"dot/"
	objects := []rdf.Term{
		rdf.IRI(ex), rdf.IRI(ex + "a."), rdf.IRI(ex + "bad/x"), rdf.IRI(ex + "dot/x"), rdf.IRI(ex + "Paris_(Texas)"), rdf.IRI("http://purl.obolibrary.org/obo/GO_0005730"),
		rdf.Literal("\" .\n<x> \x1b\\"), rdf.LangLiteral("chat", "fr"), rdf.TypedLiteral("007", xsd+"integer"), rdf.TypedLiteral("x", xsd+"integer"),
		rdf.TypedLiteral("true", xsd+"boolean"), rdf.TypedLiteral("2001-01-01", xsd+"date"),
	}
	var out bytes.Buffer
	w, err := results.NewWriter(&out, results.Options{Format: "ttl", Prefixes: prefixes})
	if err != nil {
		t.Fatal(err)
	}
	var want []rdf.Triple
	for _, object := range objects {
		a, p, is := rdf.IRI(ex+"a"), rdf.IRI(ex+"p"), rdf.IRI(prefixes["rdf"]+"type")
		triples := []rdf.Triple{
			{Subject: a, Predicate: p, Object: object}, {Subject: a, Predicate: p, Object: is},
			{Subject: a, Predicate: is, Object: object}, {Subject: p, Predicate: is, Object: object},
		}
		if err := w.Write(results.Record{Triples: triples}); err != nil {
			t.Fatal(err)
		}
		want = append(want, triples...)
		var got []rdf.Triple
		_, err := syntax.Parse(bytes.NewReader(out.Bytes()), syntax.Options{ContentType: "text/turtle", Strict: true}, func(t rdf.Triple) { got = append(got, t) })
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("%v, reading\n%s", err, &out)
		}
	}
	if n := strings.Count(out.String(), "@prefix"); n != 4 {
		t.Errorf("%d prefixes are declared where 4 are used:\n%s", n, &out)
	}
}
