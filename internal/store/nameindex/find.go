package nameindex

import (
	"cmp"
	"context"
	"encoding/binary"
	"iter"
	"math/bits"
	"runtime/debug"
	"slices"
	"sort"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// Index is the names of a graph, read in place. It is safe for concurrent use.
type Index struct {
	file         *blockfile.File
	graph        Graph
	predicates   []graph.ID
	entries      *blockfile.Section
	count        uint64
	widths       [3]uint64
	names, words list
}

// Open returns the names that Write wrote for g. It returns nil if f has none, or if
// they were chosen or folded by other rules than this release's.
func Open(f *blockfile.File, g Graph) (x *Index, err error) {
	section := f.Section(headerSection)
	if section == nil {
		return nil, nil
	}
	defer func() { err = f.Err() }()
	defer f.Guard(debug.SetPanicOnFault(true))
	var h header
	data, predicates := section.Bytes(0, section.Size), Predicates(g)
	n, err := binary.Decode(data, binary.LittleEndian, &h)
	if ours, _ := binary.Append(nil, binary.LittleEndian, predicates); err == nil && (h.Folding != folding || !slices.Equal(data[n:], ours)) {
		return nil, nil
	}
	x = &Index{file: f, graph: g, predicates: predicates, entries: f.Section(entriesSection), count: h.Entries, widths: entryWidths(g, predicates)}
	if err != nil || max(h.Entries, h.Words) > 1<<48 || h.PlaceWidth > placeBits ||
		x.entries == nil || x.entries.Size != packed.Size(h.Entries, x.entryWidth()) || h.Entries > 8*x.entries.Size ||
		!x.names.open(f.Section(namesSection), h.Entries, h.Entries, layout{}) || h.Entries == 0 && h.Words > 0 ||
		!x.words.open(f.Section(wordsSection), h.Words, h.Entries, h.wordLayout()) {
		return nil, f.Fail("its sections of names do not fit together")
	}
	return x, nil
}

func (x *Index) entryWidth() uint64 { return x.widths[0] + x.widths[1] + x.widths[2] }

func (x *Index) entry(i uint64) (m graph.NameMatch, ok bool) {
	var fields [3]uint64
	bit := i * x.entryWidth()
	for i, width := range x.widths {
		fields[i], bit = x.entries.Uint(bit, width), bit+width
	}
	if terms := uint64(x.graph.Len()); fields[0]-1 >= terms || fields[1] >= uint64(len(x.predicates)) || fields[2]-1 >= terms {
		_ = x.file.Fail("a name is of a term that the graph lacks")
		return m, false
	}
	return graph.NameMatch{Node: graph.ID(fields[0]), Predicate: x.predicates[fields[1]], Name: graph.ID(fields[2])}, true
}

func (x *Index) folded(entry uint64) string {
	m, ok := x.entry(entry)
	if !ok {
		return ""
	}
	return label.Fold(x.graph.Term(m.Name).Value())
}

// text returns what the ith value of a list is sorted by.
func (x *Index) text(l *list, i uint64) string {
	entry, place := l.at(i)
	name := x.folded(entry)
	if l == &x.names {
		return name
	}
	for word := range strings.SplitSeq(name, " ") {
		if place == 0 {
			return word
		}
		place--
	}
	return ""
}

// until returns the first value of a span whose text does not pass.
func (x *Index) until(l *list, s span, passes func(text string) bool) uint64 {
	return s.lo + uint64(sort.Search(int(s.size()), func(i int) bool { return !passes(x.text(l, s.lo+uint64(i))) }))
}

// starting returns the values of a list whose texts start with prefix.
func (x *Index) starting(l *list, prefix string) span {
	lo := x.until(l, span{0, l.count}, func(text string) bool { return text < prefix })
	has := func(text string) bool { return strings.HasPrefix(text, prefix) }
	// Most ranges are short, so their end is looked for nearby first.
	known, step := lo, uint64(1)
	for ; known+step <= l.count && has(x.text(l, known+step-1)); step *= 4 {
		known += step
	}
	return span{lo, x.until(l, span{known, min(known+step-1, l.count)}, has)}
}

// Find is as FindNames in [graph.Whole]. If accept is not nil, it chooses among the names.
func (x *Index) Find(ctx context.Context, text string, limit int, accept func(graph.NameMatch) bool) (found []graph.NameMatch, err error) {
	if text = label.Fold(text); text == "" || limit <= 0 {
		return nil, nil
	}
	defer func() { err = cmp.Or(x.file.Err(), x.graph.Err(), context.Cause(ctx)) }()
	defer x.file.Guard(debug.SetPanicOnFault(true))
	prefixed := x.starting(&x.names, text)
	exactEnd := x.until(&x.names, prefixed, func(name string) bool { return name == text })
	seen := map[graph.ID]bool{}
	for i, entries := range []iter.Seq[uint64]{
		x.names.rising(span{prefixed.lo, exactEnd}),
		x.names.rising(span{exactEnd, prefixed.hi}),
		x.withWords(ctx, text),
	} {
		for entry := range entries {
			m, ok := x.entry(entry)
			if !ok || ctx.Err() != nil {
				return nil, nil
			}
			if seen[m.Node] || accept != nil && !accept(m) {
				continue
			}
			m.Match, m.Degree, seen[m.Node] = [...]label.Match{label.Exact, label.Prefix, label.Words}[i], degree(x.graph, m.Node), true
			if found = append(found, m); len(found) == limit {
				return found, nil
			}
		}
	}
	return found, nil
}

// Reading a name to see whether it has a word costs as much as scanning this many values.
const readCost = 512

// wordSpan is the values of the words that start with a word of the text.
type wordSpan struct {
	span
	word   string
	others signature // what the rest of a name must have, to match the rest of the text
}

// wordSpans returns those of a text, the shortest first, or nil if one is empty.
func (x *Index) wordSpans(ctx context.Context, text string) (spans []wordSpan) {
	words := slices.Compact(slices.Sorted(strings.SplitSeq(text, " ")))
	for i, word := range words {
		// A word that starts the next asks for nothing more. Each that is left needs a word of its own.
		if i+1 < len(words) && strings.HasPrefix(words[i+1], word) {
			continue
		}
		s := wordSpan{span: x.starting(&x.words, word), word: word}
		if s.size() == 0 || ctx.Err() != nil {
			return nil
		}
		for j := range spans {
			spans[j].others, s.others = spans[j].others|signatureOf(word), s.others|signatureOf(spans[j].word)
		}
		spans = append(spans, s)
	}
	slices.SortFunc(spans, func(a, b wordSpan) int { return cmp.Compare(a.size(), b.size()) })
	return spans
}

// withWords yields the entries in which each word of text starts a word, the lowest number
// first. It reads the names that have the rarest word. Common words may seldom meet, so
// once reading has cost what sifting them would, it sifts.
func (x *Index) withWords(ctx context.Context, text string) iter.Seq[uint64] {
	return func(yield func(entry uint64) bool) {
		spans := x.wordSpans(ctx, text)
		if spans == nil {
			return
		}
		matches := func(entry uint64) bool {
			return len(spans) == 1 || label.Compare(text, x.folded(entry)) != label.NoMatch
		}
		misses, patience, unread := uint64(0), spans[0].size()/readCost, uint64(0)
		for entry := range x.words.rising(spans[0].span) {
			if unread = entry + 1; !matches(entry) {
				misses++
			} else if !yield(entry) {
				return
			}
			if misses > patience {
				break
			}
		}
		if misses <= patience {
			return
		}
		for _, entry := range x.sift(spans, unread) {
			if ctx.Err() != nil || matches(entry) && !yield(entry) {
				return
			}
		}
	}
}

// sift returns in order the entries, from first on, that may be in every span.
func (x *Index) sift(spans []wordSpan, first uint64) (entries []uint64) {
	x.words.scan(spans[0].span, spans[0].others, func(entry uint64) {
		if entry >= first {
			entries = append(entries, entry)
		}
	})
	for _, s := range spans[1:] {
		if uint64(len(entries))*readCost/4 <= s.size() {
			break
		}
		// A bit for each remainder is enough, since what is left is read.
		seen := make([]uint64, 1<<bits.Len(uint(len(entries))))
		mask := uint64(len(seen) - 1)
		x.words.scan(s.span, s.others, func(entry uint64) { seen[entry/64&mask] |= 1 << (entry % 64) })
		entries = slices.DeleteFunc(entries, func(entry uint64) bool { return seen[entry/64&mask]&(1<<(entry%64)) == 0 })
	}
	slices.Sort(entries)
	return slices.Compact(entries)
}
