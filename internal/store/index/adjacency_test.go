package index

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// oneNode returns a file that has the records of node 1, and no more of its starts than that needs.
func oneNode(t *testing.T, s *shape, records []record) []byte {
	var file, starts bytes.Buffer
	w := blockfile.NewWriter(&file)
	w.Begin(outSection)
	a := newAdjacencyWriter(w, &starts, s, triples)
	for _, r := range records {
		r[predicate] -= uint32(s.Predicates.First)
		a.add(r)
	}
	a.startThrough(2)
	err := errors.Join(a.records.Close(), a.starts.Close())
	w.Begin(outSection + startsSuffix)
	_, copyErr := starts.WriteTo(w)
	if err := errors.Join(err, copyErr, w.Close()); err != nil {
		t.Fatal(err)
	}
	s.Triples = a.count
	return file.Bytes()
}

func arcsOfNode(t *testing.T, data []byte, s *shape, want graph.Set[graph.ID]) ([]graph.Arc, error) {
	f, err := blockfile.Open("g", data, false)
	if err != nil {
		t.Fatal(err)
	}
	var a adjacency
	a.open(&Index{file: f, shape: *s}, outSection)
	return a.arcs(nil, 1, &want), f.Err()
}

// Only graphs too large for a test have records that one load does not cover.
func TestWideRecords(t *testing.T) {
	s := &shape{Terms: MaxTerms, Origins: 1000, StartWidth: 48, Predicates: idRange{2, MaxTerms - 1}}
	var records []record
	var want []graph.Arc
	for i := range uint32(20) {
		r := record{from: 1, predicate: 2 + i*200_000_001, to: MaxTerms - i*123_456_789, origin: 999 - i}
		records = append(records, r)
		want = append(want, graph.Arc{Predicate: graph.ID(r[predicate]), To: graph.ID(r[to]), Origin: graph.Origin(r[origin])})
	}
	if got, err := arcsOfNode(t, oneNode(t, s, records), s, graph.Set[graph.ID]{Except: true}); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v\nwant %v", got, err, want)
	}
}

// Damage in the bulk of a hub shows whether that was read.
func TestOnePredicateOfAHubReadsLittleOfIt(t *testing.T) {
	const count = 200_000
	s := &shape{Terms: count, Origins: 1, StartWidth: packed.Width(count + 1), Predicates: idRange{1, 2}}
	var records []record
	for i := range uint32(count) {
		records = append(records, record{from: 1, predicate: 1, to: i + 1})
	}
	data := oneNode(t, s, append(records, record{from: 1, predicate: 2, to: 7}))
	data[len(data)/4]++
	if got, err := arcsOfNode(t, data, s, graph.Set[graph.ID]{Members: []graph.ID{2}}); err != nil || len(got) != 1 || got[0].To != 7 {
		t.Errorf("the rare predicate: %v, %v", got, err)
	}
	if _, err := arcsOfNode(t, data, s, graph.Set[graph.ID]{Members: []graph.ID{1}}); !errors.Is(err, blockfile.ErrDamaged) {
		t.Errorf("the common predicate: error %v", err)
	}
}
