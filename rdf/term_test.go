package rdf_test

import (
	"fmt"
	"testing"

	"github.com/ldwalk/ldwalk/rdf"
)

const xsd = "http://www.w3.org/2001/XMLSchema#"

func TestTerms(t *testing.T) {
	seen := map[rdf.Term]bool{}
	for _, c := range []struct {
		term                          rdf.Term
		kind                          rdf.Kind
		value, language, datatype, nt string
	}{
		{rdf.Term{}, rdf.KindNone, "", "", "", ""},
		{rdf.IRI("http://a/é b>"), rdf.KindIRI, "http://a/é b>", "", "", `<http://a/é\u0020b\u003E>`},
		{rdf.IRI(""), rdf.KindIRI, "", "", "", "<>"},
		{rdf.IRI("_:x"), rdf.KindIRI, "_:x", "", "", "<_:x>"},
		{rdf.IRI(`"x"`), rdf.KindIRI, `"x"`, "", "", `<\u0022x\u0022>`},
		{rdf.IRI("<x"), rdf.KindIRI, "<x", "", "", `<\u003Cx>`},
		{rdf.Blank("x"), rdf.KindBlank, "x", "", "", "_:x"},
		{rdf.Literal(""), rdf.KindLiteral, "", "", xsd + "string", `""`},
		{rdf.Literal(`x"@en`), rdf.KindLiteral, `x"@en`, "", xsd + "string", `"x\"@en"`},
		{rdf.LangLiteral("x", "EN"), rdf.KindLiteral, "x", "en", "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString", `"x"@en`},
		{rdf.DirLangLiteral("x", "AR", "rtl"), rdf.KindLiteral, "x", "ar", "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString", `"x"@ar--rtl`},
		{rdf.IRI("<(1 1 abc"), rdf.KindIRI, "<(1 1 abc", "", "", `<\u003C(1\u00201\u0020abc>`},
		{rdf.TypedLiteral("a\n\x00\\", "urn:t"), rdf.KindLiteral, "a\n\x00\\", "", "urn:t", `"a\n\u0000\\"^^<urn:t>`},
	} {
		got := []any{c.term.Kind(), c.term.Value(), c.term.Language(), c.term.Datatype(), c.term.String()}
		if want := []any{c.kind, c.value, c.language, c.datatype, c.nt}; fmt.Sprintf("%#v", got) != fmt.Sprintf("%#v", want) {
			t.Errorf("got %#v, want %#v", got, want)
		}
		if seen[c.term] || rdf.FromKey(c.term.Key()) != c.term {
			t.Errorf("%s is not a term of its own", c.term)
		}
		seen[c.term] = true
	}
	if rdf.TypedLiteral("x", xsd+"string") != rdf.Literal("x") {
		t.Error("xsd:string makes another term")
	}
}

func TestTripleTerms(t *testing.T) {
	inner := rdf.Triple{Subject: rdf.Blank("b"), Predicate: rdf.IRI("urn:p"), Object: rdf.LangLiteral(`3 4 ")>>`, "en")}
	outer := rdf.Triple{Subject: rdf.IRI("urn:s"), Predicate: rdf.IRI("urn:p"), Object: rdf.TripleTerm(inner)}
	term := rdf.FromKey(rdf.TripleTerm(outer).Key())
	if got, ok := term.Triple(); !ok || got != outer || term.Kind() != rdf.KindTriple || term.Language()+term.Datatype() != "" {
		t.Errorf("%s comes back as %v", outer, got)
	}
	if got, want := (rdf.Prefixes{"u": "urn:"}).Shorten(term), `<<( u:s u:p <<( _:b u:p "3 4 \")>>"@en )>> )>>`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for _, key := range []string{"<(", "<(1 1 ab", "<(-1 2 abc", "<(9223372036854775807 9223372036854775807 abc", "<(x y abc"} {
		if term := rdf.FromKey(key); term.Kind() != rdf.KindIRI || term.String() == "" {
			t.Errorf("the damaged key %q is a triple term", key)
		}
	}
}

func TestOrderOfPrefixes(t *testing.T) {
	p := rdf.PrefixesWith(rdf.Prefixes{"dc": "urn:own:", "p": "urn:own:", "HP": "urn:own:"})
	for name, want := range map[[2]string]string{
		{"dc", "title"}:       "http://purl.org/dc/elements/1.1/title",
		{"p", "x"}:            "urn:own:x",
		{"HP", "1"}:           "urn:own:1",
		{"ps", "P26"}:         "http://www.wikidata.org/prop/statement/P26",
		{"GO", "0005730"}:     "http://purl.obolibrary.org/obo/GO_0005730",
		{"NCBITaxon", "9606"}: "http://purl.obolibrary.org/obo/NCBITaxon_9606",
		{"PMID", "1"}:         "",
	} {
		if got, _ := p.Expand(name[0], name[1]); got.Value() != want {
			t.Errorf("%v is %s, want %s", name, got, want)
		}
	}
	if _, err := p.Expand("go", "0005730"); fmt.Sprint(err) != `unknown prefix "go:"; did you mean "GO:"?` {
		t.Error(err)
	}
}

func TestShorten(t *testing.T) {
	p := rdf.Prefixes{"a": "http://a/", "z": "http://a/", "deep": "http://a/b_"}
	for iri, want := range map[string]string{
		"http://a/": "a:", "http://a/Café.1": "a:Café.1", "http://a/b_c": "deep:c", "http://b/x": "<http://b/x>",
		"http://a/x.": "<http://a/x.>", "http://a/x/y": "<http://a/x/y>", "http://a/x_(y)": "<http://a/x_(y)>", "http://a/-x": "<http://a/-x>",
	} {
		if got := p.Shorten(rdf.IRI(iri)); got != want {
			t.Errorf("%s is %s, want %s", iri, got, want)
		}
	}
}

func ExamplePrefixes() {
	prefixes := rdf.CommonPrefixes()
	cat, _ := prefixes.Expand("wd", "Q146")
	fmt.Println(cat)
	fmt.Println(prefixes.Shorten(rdf.TypedLiteral("1995", xsd+"gYear")))
	_, err := prefixes.Expand("faof", "name")
	fmt.Println(err)
	// Output:
	// <http://www.wikidata.org/entity/Q146>
	// "1995"^^xsd:gYear
	// unknown prefix "faof:"; did you mean "foaf:"?
}

func ExampleTerm() {
	name := rdf.LangLiteral("Wien", "de-AT")
	fmt.Println(name, name.Value(), name.Language(), name == rdf.LangLiteral("Wien", "DE-at"))
	// Output: "Wien"@de-at Wien de-at true
}
