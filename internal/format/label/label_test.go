package label

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/rdf"
)

func TestFold(t *testing.T) {
	for name, want := range map[string]string{
		"  Gödel,  Kurt ": "godel kurt", "Go\u0308del": "godel", "STRAẞE": "strasse", "Łódź": "lodz", "O’Brien": "obrien",
		"Jean-Luc": "jean luc", "İstanbul": "istanbul", "ΟΔΥΣΣΕΎΣ": Fold("οδυσσευς"), "ﬁn": "fin", "東京": "東京", "कुल": "कुल", "!!!": "", "\xff": "",
	} {
		if got := Fold(name); got != want {
			t.Errorf("Fold(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestCompare(t *testing.T) {
	for text, want := range map[string]Match{
		"kevin bacon": Exact, "kevin ba": Prefix, "bacon": Words, "bac kev": Words, "acon": NoMatch, "kevin bacon jr": NoMatch, "": NoMatch,
	} {
		if got := Compare(text, "kevin bacon"); got != want {
			t.Errorf("%q: %d, want %d", text, got, want)
		}
	}
}

func TestTheChoiceFollowsTheLanguagesInAnyOrderOfOffers(t *testing.T) {
	languages, err := ParseLanguages("de_CH, EN")
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for order := []string{"de-ch", "de", "de-at", "en", "en-gb", "mul", "", "fr"}; len(order) > 0; order = order[1:] {
		tags := slices.Clone(order)
		random.Shuffle(len(tags), func(i, j int) { tags[i], tags[j] = tags[j], tags[i] })
		var c Choice
		for _, tag := range tags {
			c.Offer(languages, rdf.IRI(dct+"title"), rdf.LangLiteral("a title "+tag, tag))
			c.Offer(languages, rdf.IRI(rdfs+"label"), rdf.LangLiteral("label "+tag, tag))
			c.Offer(languages, rdf.IRI(skos+"prefLabel"), rdf.LangLiteral(" ", tag))
			c.Offer(languages, rdf.IRI(skos+"prefLabel"), rdf.IRI("urn:x"))
		}
		if c.Text() != "label "+order[0] {
			t.Errorf("of %q it chose %q", tags, c.Text())
		}
	}
	if _, err := ParseLanguages("German"); err == nil {
		t.Error("a language's name passed for a tag")
	}
}

func TestBearer(t *testing.T) {
	const site = "http://www.wikidata.org/"
	for path, want := range map[string]string{
		"prop/direct/P31": "entity/P31", "prop/P31": "entity/P31", "prop/statement/value-normalized/P2": "entity/P2",
		"entity/Q5": "entity/Q5", "prop/direct/name": "prop/direct/name",
	} {
		if got := Bearer(rdf.IRI(site + path)); got.Value() != site+want {
			t.Errorf("%s: %s", path, got)
		}
	}
}
