package keysort_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/store/keysort"
)

func TestSorterAgreesWithTheStandardSort(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	// One key is larger than a block. Others repeat, start each other, end in zeros, or agree for long.
	keys := []string{"", strings.Repeat("x", 3<<20)}
	for range 5000 {
		key := strings.Repeat("long", []int{0, 0, 2, 5, 200}[r.IntN(5)])
		for range r.IntN(12) {
			key += []string{"\x00", "a", "b", "\xFF"}[r.IntN(4)]
		}
		keys = append(keys, key)
	}
	want := slices.Sorted(slices.Values(keys))
	for _, memory := range []int64{20_000, 1 << 30} {
		s := keysort.NewSorter(memory, t.TempDir())
		for _, key := range keys {
			if err := s.Add([]byte(key)); err != nil {
				t.Fatal(err)
			}
		}
		var got []string
		err := s.Sorted(func(key string) error {
			got = append(got, key)
			return nil
		})
		if closeErr := s.Close(); err != nil || closeErr != nil || !slices.Equal(got, want) {
			t.Errorf("in %d bytes: %d keys of %d, or out of order; errors %v, %v", memory, len(got), len(want), err, closeErr)
		}
	}
}
