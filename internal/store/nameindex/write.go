// Package nameindex finds the nodes of a graph by their names, the better linked first.
//
// It is these sections of a [blockfile.File]; docs/index-format.md has the details.
//
//	names    the counts and widths, and the predicates that give names
//	names.of an entry (node, predicate, literal) for each name, the best linked node first
//	names.by the numbers of the entries, in the order of their folded names
//	words.by the same for each word of each name, with the word's place in the name
//	         and a signature of its other words
//
// No text is stored, since bisection can fold the few literals that it looks at. The
// matches of a text are a range of a list, and the best of them have the lowest numbers.
package nameindex

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/keysort"
	"github.com/ldwalk/ldwalk/internal/store/packed"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	headerSection  = "names"
	entriesSection = "names.of"
	namesSection   = "names.by"
	wordsSection   = "words.by"
)

// header starts the section names. The IDs of the predicates follow, at 4 bytes each.
type header struct {
	Folding        uint64 // the fingerprint of the folding that sorted the lists
	Entries, Words uint64
	PlaceWidth     uint64 // bits of a word's place in its name
}

// wordLayout gives signatures the bits that one load has left, which is all of them below
// 2^25 names, and beyond that unless some name has thousands of words.
func (h *header) wordLayout() layout {
	return layout{h.PlaceWidth, min(signatureBits, packed.MaxWidth-min(packed.Width(h.Entries)+h.PlaceWidth, packed.MaxWidth))}
}

// folding tells one way of folding from another, by what it makes of some hard cases.
var folding = uint64(crc32.ChecksumIEEE([]byte(label.Fold("L'Été_d’Ærø-ﬁ ß Łİıς·Ёй Þ1½ C++ C# 北京 が שָׁ كَ हिं ʻ☃\u00ad."))))

// Graph is what the names are read from.
type Graph interface {
	Len() int
	Find(t rdf.Term) graph.ID
	Term(id graph.ID) rdf.Term
	Kind(id graph.ID) rdf.Kind
	Degree(node graph.ID, inverse bool) int
	Err() error
}

// Predicates returns the IDs of the predicates in g that give names, in rising order.
func Predicates(g Graph) (ids []graph.ID) {
	for _, p := range label.Predicates(label.Preferred, label.Alternative) {
		if id := g.Find(p); id != graph.None {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

// Options bound the memory of Write.
type Options struct {
	Memory  int64
	TempDir string
	// Progress is told now and then how many steps are done. There are about three for each name.
	Progress func(done int64)
}

type writer struct {
	graph      Graph
	predicates []graph.ID
	file       *blockfile.Writer
	header     header
	step       func() error

	entries, names, words *keysort.Sorter
}

// Write writes the sections for the names, which are forward edges by one of Predicates(g).
// Those that do not lead from an IRI to a literal are passed over. None may come twice.
func Write(ctx context.Context, file *blockfile.Writer, g Graph, names iter.Seq[graph.Edge], o Options) error {
	w := &writer{graph: g, predicates: Predicates(g), file: file, header: header{Folding: folding}}
	for _, s := range []**keysort.Sorter{&w.entries, &w.names, &w.words} {
		*s = keysort.NewSorter(o.Memory/3, o.TempDir)
		defer (*s).Close()
	}
	var steps int64
	w.step = func() error {
		if steps++; steps%(1<<14) != 0 {
			return nil
		}
		if o.Progress != nil {
			o.Progress(steps)
		}
		return context.Cause(ctx)
	}
	if err := w.rank(names); err != nil {
		return err
	}
	if err := w.writeEntries(); err != nil {
		return err
	}
	if err := w.writeList(namesSection, w.names, layout{}); err != nil {
		return err
	}
	if err := w.writeList(wordsSection, w.words, w.header.wordLayout()); err != nil {
		return err
	}
	file.Begin(headerSection)
	return errors.Join(binary.Write(file, binary.LittleEndian, w.header), binary.Write(file, binary.LittleEndian, w.predicates), g.Err())
}

// rank gives the sorter each entry as four numbers and its folded name.
func (w *writer) rank(names iter.Seq[graph.Edge]) error {
	var key []byte
	for e := range names {
		if w.graph.Kind(e.From) != rdf.KindIRI || w.graph.Kind(e.To) != rdf.KindLiteral {
			continue
		}
		number, _ := slices.BinarySearch(w.predicates, e.Predicate)
		key = key[:0]
		for _, n := range []uint32{^uint32(min(uint64(degree(w.graph, e.From)), math.MaxUint32)), uint32(e.From), uint32(number), uint32(e.To)} {
			key = binary.BigEndian.AppendUint32(key, n)
		}
		key = append(key, label.Fold(w.graph.Term(e.To).Value())...)
		if err := cmp.Or(w.entries.Add(key), w.step()); err != nil {
			return err
		}
	}
	return nil
}

func degree(g Graph, node graph.ID) int { return g.Degree(node, false) + g.Degree(node, true) }

// entryWidths returns the bits of an entry's node, predicate and literal.
func entryWidths(g Graph, predicates []graph.ID) [3]uint64 {
	term := packed.Width(uint64(g.Len()))
	return [3]uint64{term, packed.Width(uint64(len(predicates))), term}
}

// In a sorter a name or a word is followed by a zero, its entry's number in 6 bytes, its
// place in 2 and its signature in 2.
const (
	placeBits = 16
	tailSize  = 6 + 2 + 2
)

func (w *writer) writeEntries() error {
	w.file.Begin(entriesSection)
	out, widths := packed.NewWriter(w.file), entryWidths(w.graph, w.predicates)
	var key []byte
	var words []string
	add := func(to *keysort.Sorter, text string, place int, others signature) error {
		key = binary.BigEndian.AppendUint64(append(append(key[:0], text...), 0), w.header.Entries<<placeBits|uint64(place))
		key = binary.BigEndian.AppendUint16(key, uint16(others))
		return to.Add(key)
	}
	err := w.entries.Sorted(func(entry string) error {
		for i, width := range widths {
			out.Put(uint64(binary.BigEndian.Uint32([]byte(entry[4+4*i:][:4]))), width)
		}
		name := entry[16:]
		words = slices.AppendSeq(words[:0], strings.SplitSeq(name, " "))
		var once, twice signature // the bits that at least one word has, and at least two
		for _, word := range words {
			own := signatureOf(word)
			once, twice = once|own, twice|once&own
		}
		for place, word := range words[:min(len(words), 1<<placeBits)] {
			if err := add(w.words, word, place, once&^signatureOf(word)|twice); err != nil {
				return err
			}
			w.header.Words, w.header.PlaceWidth = w.header.Words+1, max(w.header.PlaceWidth, packed.Width(uint64(place)))
		}
		err := add(w.names, name, 0, 0)
		w.header.Entries++
		return cmp.Or(err, w.step())
	})
	return cmp.Or(err, out.Close())
}

// writeList writes a [list].
func (w *writer) writeList(section string, sorted *keysort.Sorter, l layout) error {
	w.file.Begin(section)
	out, width := packed.NewWriter(w.file), l.valueWidth(w.header.Entries)
	var minima []uint64
	var count int
	put := func(value uint64) {
		out.Put(value, width)
		if count%fanOut == 0 {
			minima = append(minima, value)
		}
		minima[count/fanOut] = min(minima[count/fanOut], value)
		count++
	}
	err := sorted.Sorted(func(key string) error {
		tail := []byte(key[len(key)-tailSize:])
		entry, place := binary.BigEndian.Uint64(tail)>>placeBits, uint64(binary.BigEndian.Uint16(tail[6:]))
		put((entry<<l.placeWidth|place)<<l.signatureWidth | uint64(binary.BigEndian.Uint16(tail[8:]))&packed.Mask(l.signatureWidth))
		if place > 0 || section == namesSection {
			return nil
		}
		return w.step()
	})
	for count > fanOut {
		level := minima
		minima, count = nil, 0
		for _, value := range level {
			put(value)
		}
	}
	return cmp.Or(err, out.Close())
}
