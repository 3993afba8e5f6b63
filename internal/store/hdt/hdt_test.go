package hdt

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/rdf"
)

// layout is an HDT file before encoding. The files of hdt-cpp itself are compared
// with their N-Triples in package local; these cover what those do not have.
type layout struct {
	dictionary, mapping, order string
	sections                   [4][]string // shared, subjects, predicates, objects
	lastY, lastZ, y, z         []byte      // a bit or an integer in each byte
	mangle                     func(payload []byte)
}

func sample() layout {
	return layout{
		dictionary: "dictionaryFour", mapping: "1", order: "1",
		sections: [4][]string{
			{"_:b"}, {"http://s"}, {"http://p", "http://q"},
			{`"1"^^<http://t>`, `"a "b"` + "\n" + `"@EN-gb`, `"c"^^<http://www.w3.org/2001/XMLSchema#string>`},
		},
		lastY: []byte{1, 0, 1}, y: []byte{1, 1, 2},
		lastZ: []byte{1, 0, 1, 1}, z: []byte{2, 1, 3, 4},
	}
}

var sampleTriples = []string{
	`_:b <http://p> "1"^^<http://t> .`,
	`<http://s> <http://p> _:b .`,
	`<http://s> <http://p> "a \"b\"\n"@en-gb .`,
	`<http://s> <http://q> "c" .`,
}

func (l layout) encode() (file []byte) {
	control := func(part byte, format, properties string) {
		block := fmt.Appendf(nil, "$HDT%c%s\x00%s\x00", part, format, properties)
		file = binary.LittleEndian.AppendUint16(append(file, block...), crc16(block))
	}
	preamble := func(fields ...byte) { file = append(append(file, fields...), crc8(fields)) }
	payload := func(data []byte) {
		if data = slices.Clone(data); l.mangle != nil {
			l.mangle(data)
		}
		file = binary.LittleEndian.AppendUint32(append(file, data...), crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)))
	}
	small := func(n int) byte { return byte(n) | 0x80 }
	sequence := func(values []byte) {
		preamble(logSequence, 8, small(len(values)))
		payload(values)
	}
	control(globalPart, "<"+namespace+"HDTv1>", "")
	control(headerPart, "ntriples", "length=0;")
	control(dictionaryPart, "<"+namespace+l.dictionary+">", "mapping="+l.mapping+";")
	for _, keys := range l.sections {
		var text, blocks []byte
		for i, key := range keys {
			if i%2 == 0 {
				blocks = append(blocks, byte(len(text)))
			} else {
				text, key = append(text, small(1)), key[1:] // neighbours here share their first byte
			}
			text = append(append(text, key...), 0)
		}
		preamble(frontCoded, small(len(keys)), small(len(text)), small(2))
		sequence(append(blocks, byte(len(text))))
		payload(text)
	}
	control(triplesPart, "<"+namespace+"triplesBitmap>", "order="+l.order+";")
	for _, bits := range [][]byte{l.lastY, l.lastZ} {
		word := []byte{0}
		for i, bit := range bits {
			word[0] |= bit << i
		}
		preamble(plainBitmap, small(len(bits)))
		payload(word)
	}
	sequence(l.y)
	sequence(l.z)
	return file
}

func read(data []byte) (triples []rdf.Triple, err error) {
	f, err := Open(data)
	if err != nil {
		return nil, err
	}
	err = f.Triples(func(t rdf.Triple) error {
		if triples = append(triples, t); len(triples) > 1000 {
			return errors.New("too many triples")
		}
		return nil
	})
	return triples, err
}

func TestLayouts(t *testing.T) {
	byPredicate := sample()
	byPredicate.order, byPredicate.y, byPredicate.lastY = "3", []byte{1, 2, 2}, []byte{0, 1, 1}
	oneRange := sample()
	oneRange.mapping, oneRange.z = "0", []byte{3, 1, 4, 5}
	for name, c := range map[string]struct {
		layout layout
		want   []string
	}{
		"usual":                      {sample(), sampleTriples},
		"in the order PSO":           {byPredicate, sampleTriples},
		"objects after the subjects": {oneRange, sampleTriples},
		"empty":                      {layout{dictionary: "dictionaryFour", order: "1"}, nil},
	} {
		got, err := read(c.layout.encode())
		if err != nil || !slices.EqualFunc(got, c.want, func(a rdf.Triple, b string) bool { return a.String() == b }) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
		if len(got) > 3 && got[3].Object != rdf.Literal("c") {
			t.Errorf("%s: a string kept its datatype", name)
		}
	}
}

func TestChecksums(t *testing.T) {
	// The check values of CRC-8/SMBUS and CRC-16/ARC.
	if a, b := crc8([]byte("123456789")), crc16([]byte("123456789")); a != 0xF4 || b != 0xBB3D {
		t.Errorf("got %#x and %#x", a, b)
	}
}

func TestEveryCutAndFlipIsRefused(t *testing.T) {
	data := sample().encode()
	for at := range data {
		if _, err := read(data[:at]); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "truncated") {
			t.Errorf("cut at %d: %v", at, err)
		}
		for bit := range 8 {
			data[at] ^= 1 << bit
			if got, err := read(data); len(got) > 0 || !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrUnsupported) {
				t.Errorf("bit %d of byte %d flipped: %v, %v", bit, at, got, err)
			}
			data[at] ^= 1 << bit
		}
	}
}

func TestInconsistentFilesAreRefused(t *testing.T) {
	for want, change := range map[string]func(*layout){
		"dictionaryLiteral": func(l *layout) { l.dictionary = "dictionaryLiteral" },
		"no known order":    func(l *layout) { l.order = "0" },
		"triple 1 has":      func(l *layout) { l.z[0] = 0 },
		"triple 4 has":      func(l *layout) { l.z[3] = 5 },
		"bitmap is shorter": func(l *layout) { l.lastZ = l.lastZ[:3] },
		"do not match":      func(l *layout) { l.lastZ[1] = 1 },
	} {
		l := sample()
		change(&l)
		if _, err := read(l.encode()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

// FuzzRead takes its input both as a file and as changes to a file whose checksums are good.
func FuzzRead(f *testing.F) {
	f.Add(sample().encode())
	f.Add(make([]byte, 200))
	f.Fuzz(func(t *testing.T, data []byte) {
		l, noise := sample(), data
		l.mangle = func(payload []byte) {
			for i := range min(len(payload), len(noise)) {
				payload[i] ^= noise[i]
			}
			noise = noise[min(len(payload), len(noise)):]
		}
		for _, file := range [][]byte{data, l.encode()} {
			triples, _ := read(file)
			for _, triple := range triples {
				if triple.Subject.IsZero() || triple.Predicate.IsZero() || triple.Object.IsZero() {
					t.Fatalf("a term is missing in %v", triple)
				}
			}
		}
	})
}
