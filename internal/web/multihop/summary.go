package multihop

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	// DefaultHashes is the most IRIs that a census holds one by one. In the benchmark,
	// 16 times as many double the bytes of a first run and save up to 11% of its rounds.
	DefaultHashes = 1 << 12
	// hubDegree is more edges than a reply has room for ahead.
	hubDegree = 5000
	// A census that would list more than maxSites in maxSiteBytes says Any, and so
	// does one of data with more than countedSites.
	maxSites, maxSiteBytes, countedSites = 1000, 100_000, 100_000
)

// Summary says which IRIs a server may have edges for. Without it, a server that
// has searched ahead saves no round: all the others must be asked about each node
// that it found.
type Summary struct {
	Subjects census `json:"subjects"`
	Objects  census `json:"objects"`
	// Hubs says that some node has hubDegree edges or more. It is only a hint, and not in the digest.
	Hubs bool `json:"hubs,omitempty"`
}

// census is a superset of some IRIs. A dataset has most of its IRIs on a few sites,
// which are listed, and links to others, whose IRIs are hashed. A Bloom filter of
// them all would not do: one false positive in a whole frontier costs the round.
type census struct {
	Any   bool     `json:"any,omitempty"`
	Sites []string `json:"sites,omitempty"` // sorted
	// Gaps are the sorted hashes, each less the one before it.
	Gaps []uint32 `json:"gaps,omitempty"`

	hashes []uint32
}

// site returns an IRI up to the end of its authority, or else of its scheme.
func site(iri string) string {
	scheme, rest, _ := strings.Cut(iri, ":")
	authority, ok := strings.CutPrefix(rest, "//")
	if !ok {
		return scheme
	}
	if end := strings.IndexAny(authority, "/?#"); end >= 0 {
		return iri[:len(iri)-len(authority)+end]
	}
	return iri
}

func hash(iri string) uint32 {
	sum := sha256.Sum256([]byte(iri))
	return binary.BigEndian.Uint32(sum[:])
}

// Excludes reports whether the census proves that it lacks a term. It needs unpack first.
func (c *census) Excludes(t rdf.Term) bool {
	if c.Any || t.Kind() != rdf.KindIRI {
		return false
	}
	if _, listed := slices.BinarySearch(c.Sites, site(t.Value())); listed {
		return false
	}
	_, hashed := slices.BinarySearch(c.hashes, hash(t.Value()))
	return !hashed
}

// Unpack readies a summary that was read from JSON.
func (s *Summary) Unpack() {
	for _, c := range []*census{&s.Subjects, &s.Objects} {
		c.hashes = slices.Clone(c.Gaps)
		for i := 1; i < len(c.hashes); i++ {
			c.hashes[i] += c.hashes[i-1]
		}
	}
}

// Sound reports whether a summary from elsewhere is the one with the digest, and in order.
func (s *Summary) Sound(digest string) bool {
	s.Unpack()
	return s.Digest() == digest && slices.IsSorted(s.Subjects.Sites) && slices.IsSorted(s.Objects.Sites) &&
		slices.IsSorted(s.Subjects.hashes) && slices.IsSorted(s.Objects.hashes)
}

// Encode returns the summary in JSON.
func (s *Summary) Encode() []byte {
	text, _ := json.Marshal(s) // strings and numbers cannot fail
	return text
}

// Digest returns a short name for what the summary says.
func (s *Summary) Digest() string {
	sum := sha256.New()
	for _, c := range []*census{&s.Subjects, &s.Objects} {
		fmt.Fprintln(sum, c.Any)
		for _, name := range c.Sites {
			fmt.Fprintln(sum, name)
		}
		for _, gap := range c.Gaps {
			fmt.Fprintln(sum, gap)
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:12])
}

// Summarize reads all the terms of the data. It returns nil if it could not.
func Summarize(ctx context.Context, data graph.Whole, hashes int) *Summary {
	s := &Summary{Subjects: takeCensus(ctx, data, false, hashes), Objects: takeCensus(ctx, data, true, hashes)}
	for id := graph.ID(1); int(id) <= data.Len() && !s.Hubs && (id%4096 != 0 || ctx.Err() == nil); id++ {
		s.Hubs = data.Degree(id, false)+data.Degree(id, true) >= hubDegree
	}
	if ctx.Err() != nil || data.Err() != nil {
		return nil
	}
	return s
}

// takeCensus hashes the IRIs of the smallest sites, as far as there is room, and lists the other sites.
func takeCensus(ctx context.Context, data graph.Whole, objects bool, room int) (c census) {
	iris := func(yield func(string) bool) {
		for id := graph.ID(1); int(id) <= data.Len() && (id%4096 != 0 || ctx.Err() == nil); id++ {
			if data.Kind(id) != rdf.KindIRI || data.Degree(id, objects) == 0 {
				continue
			}
			// As a SPARQL result would spell it, which is how a client can come to ask.
			if !yield(string([]rune(data.Term(id).Value()))) {
				return
			}
		}
	}
	counts := map[string]int{}
	for iri := range iris {
		if counts[site(iri)]++; len(counts) > countedSites {
			return census{Any: true}
		}
	}
	bySize := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[a]-counts[b], cmp.Compare(a, b)) })
	bytes := 0
	for _, name := range bySize {
		if room -= counts[name]; room < 0 {
			c.Sites, bytes = append(c.Sites, name), bytes+jsonSize(name)
			delete(counts, name)
		}
	}
	if len(c.Sites) > maxSites || bytes > maxSiteBytes {
		return census{Any: true}
	}
	for iri := range iris {
		if counts[site(iri)] > 0 {
			c.Gaps = append(c.Gaps, hash(iri))
		}
	}
	slices.Sort(c.Sites)
	slices.Sort(c.Gaps)
	for i := len(c.Gaps) - 1; i > 0; i-- {
		c.Gaps[i] -= c.Gaps[i-1]
	}
	return c
}
