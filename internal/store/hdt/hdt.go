// Package hdt reads HDT (Header, Dictionary, Triples) files with a four-section,
// front-coded dictionary and bitmap triples, which is what hdt-cpp writes.
//
// A file is four parts, each after a control block: a global one, the header
// (RDF about the data, which is no part of the graph), the dictionary and the
// triples. Every checksum is verified before the first triple is given out.
package hdt

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// Magic starts an HDT file.
const Magic = "$HDT"

// Errors for a file that cannot be read.
var (
	ErrDamaged     = errors.New("the HDT file is damaged")
	ErrUnsupported = errors.New("this kind of HDT file is not supported")
)

const namespace = "http://purl.org/HDT/hdt#"

// orders spells the values of the triples' "order" property.
var orders = map[string]string{"1": "SPO", "2": "SOP", "3": "PSO", "4": "POS", "5": "OSP", "6": "OPS"}

// File is a checked HDT file. It refers to the bytes that it was opened on.
type File struct {
	shared, subjects, predicates, objects section
	// In one numbering the objects follow the shared terms; in the other, the subjects too.
	objectsAfterSubjects bool

	// The triples are a forest of three levels, in that order. A set bit marks a last child.
	order        string
	lastY, lastZ sequence
	y, z         sequence
}

// Open checks the file whose bytes are data.
func Open(data []byte) (*File, error) {
	r, f := &reader{data: data}, new(File)
	r.control(globalPart, "<"+namespace+"HDTv1>")

	length, err := strconv.ParseUint(r.control(headerPart, "")["length"], 10, 64)
	if err != nil {
		r.fail("it has no length")
	}
	r.take(length)

	f.objectsAfterSubjects = r.control(dictionaryPart, "<"+namespace+"dictionaryFour>")["mapping"] == "0"
	f.shared, f.subjects, f.predicates, f.objects = r.section(), r.section(), r.section(), r.section()

	if f.order = orders[r.control(triplesPart, "<"+namespace+"triplesBitmap>")["order"]]; f.order == "" {
		r.fail("they are in no known order")
	}
	f.lastY, f.lastZ, f.y, f.z = r.bitmap(), r.bitmap(), r.sequence(), r.sequence()
	if f.lastY.count < f.y.count || f.lastZ.count < f.z.count {
		r.fail("a bitmap is shorter than its sequence")
	}
	if r.err != nil {
		return nil, r.err
	}
	return f, nil
}

// Len returns the number of triples.
func (f *File) Len() int64 { return int64(f.z.count) }

// Triples calls emit with each triple, until emit returns an error. The terms do
// not refer to the file's bytes.
func (f *File) Triples(emit func(rdf.Triple) error) error {
	var (
		ids, known [3]uint64 // by level
		terms      [3]rdf.Term
		key        []byte
	)
	s, p, o := strings.IndexByte(f.order, 'S'), strings.IndexByte(f.order, 'P'), strings.IndexByte(f.order, 'O')
	x, y := uint64(1), uint64(0)
	for z := range f.z.count {
		if y >= f.y.count {
			return fmt.Errorf("%w: its triples: the bitmaps do not match the sequences", ErrDamaged)
		}
		ids = [3]uint64{x, f.y.at(y), f.z.at(z)}
		for level, id := range ids {
			if id == known[level] && z > 0 {
				continue
			}
			if key = f.key(key[:0], f.order[level], id); len(key) == 0 {
				return fmt.Errorf("%w: triple %d has a term that the dictionary lacks", ErrDamaged, z+1)
			}
			known[level], terms[level] = id, term(string(key))
		}
		if err := emit(rdf.Triple{Subject: terms[s], Predicate: terms[p], Object: terms[o]}); err != nil {
			return err
		}
		if f.lastZ.at(z) == 1 {
			x += f.lastY.at(y)
			y++
		}
	}
	return nil
}

// key returns the string that id stands for as subject, predicate or object, or nil.
func (f *File) key(buf []byte, role byte, id uint64) []byte {
	switch {
	case role == 'P':
		return f.predicates.key(buf, id)
	case id <= f.shared.count:
		return f.shared.key(buf, id)
	case role == 'S':
		return f.subjects.key(buf, id-f.shared.count)
	case f.objectsAfterSubjects:
		return f.objects.key(buf, id-f.shared.count-f.subjects.count)
	}
	return f.objects.key(buf, id-f.shared.count)
}

// term returns the term for a string of the dictionary, in the one spelling that
// the parsers give it too.
func term(key string) rdf.Term {
	end := strings.LastIndexByte(key, '"')
	if key[0] != '"' || end == 0 {
		if label, ok := strings.CutPrefix(key, "_:"); ok {
			return rdf.Blank(label)
		}
		return rdf.IRI(key)
	}
	text, suffix := key[1:end], key[end+1:]
	if datatype, ok := strings.CutPrefix(suffix, "^^"); ok {
		return rdf.TypedLiteral(text, strings.TrimSuffix(strings.TrimPrefix(datatype, "<"), ">"))
	}
	return rdf.LangLiteral(text, strings.TrimPrefix(suffix, "@"))
}
