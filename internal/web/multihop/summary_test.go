package multihop

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

var predicate = rdf.IRI("http://a.example/p")

func TestASummaryLeavesOutNoIRIAndStaysSmall(t *testing.T) {
	var triples []rdf.Triple
	for i := range 3000 {
		own, other := rdf.IRI(fmt.Sprint("http://own.example/", i)), rdf.IRI(fmt.Sprintf("https://site%d.example?%d", i%1500, i))
		triples = append(triples, rdf.Triple{Subject: own, Predicate: predicate, Object: other})
	}
	triples = append(triples, rdf.Triple{Subject: rdf.IRI("urn:x:1"), Predicate: predicate, Object: rdf.IRI("no-scheme")})
	data := local.FromTriples("", triples).View()
	for room, provesAbsence := range map[int]bool{0: false, 100: false, 2000: true, 4000: true} {
		made := Summarize(t.Context(), data, room)
		var s Summary
		if err := json.Unmarshal(made.Encode(), &s); err != nil || !s.Sound(made.Digest()) {
			t.Fatalf("with room for %d it does not survive the wire: %v", room, err)
		}
		for _, triple := range triples {
			if s.Subjects.Excludes(triple.Subject) || s.Objects.Excludes(triple.Object) {
				t.Fatalf("with room for %d it leaves out %v", room, triple)
			}
		}
		if len(s.Subjects.Gaps) > room || len(s.Objects.Gaps) > room || len(s.Objects.Sites) > maxSites {
			t.Errorf("with room for %d it takes %d bytes", room, len(s.Encode()))
		}
		if !s.Subjects.Excludes(triples[0].Object) || s.Objects.Excludes(triples[0].Subject) != provesAbsence {
			t.Errorf("with room for %d it proves too little or too much", room)
		}
	}
}
