package local_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/klauspost/compress/zstd"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func writeFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func open(t testing.TB, o local.OpenOptions, files ...string) *local.Graph {
	t.Helper()
	g, err := local.Open(t.Context(), files, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = g.Close() })
	return g
}

func build(t testing.TB, o local.OpenOptions, files ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "graph.ldw")
	if _, err := local.Build(t.Context(), files, path, local.BuildOptions{OpenOptions: o}); err != nil {
		t.Fatal(err)
	}
	return path
}

func ntriples(triples []rdf.Triple) string {
	var b strings.Builder
	for _, t := range triples {
		fmt.Fprintln(&b, t)
	}
	return b.String()
}

// groundTriples has no blank nodes, whose labels change on reading.
func groundTriples(seed uint64, count int) []rdf.Triple {
	return slices.DeleteFunc(randomTriples(rand.New(rand.NewPCG(seed, 0)), count), func(t rdf.Triple) bool {
		return t.Subject.Kind() == rdf.KindBlank || t.Object.Kind() == rdf.KindBlank
	})
}

func triplesOf(v graph.Whole) (triples []rdf.Triple) {
	forward := &graph.Filter{Out: graph.Set[graph.ID]{Except: true}}
	for id := graph.ID(1); int(id) <= v.Len(); id++ {
		for _, arc := range v.Arcs(nil, id, forward) {
			triples = append(triples, rdf.Triple{Subject: v.Term(id), Predicate: v.Term(arc.Predicate), Object: v.Term(arc.To)})
		}
	}
	return triples
}

func gzipped(s string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	must(w.Write([]byte(s)))
	must(0, w.Close())
	return b.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	triples := groundTriples(1, 60)
	clean := ntriples(triples)
	wide := func(order binary.ByteOrder, s string) string {
		return string(must(binary.Append(nil, order, utf16.Encode([]rune(s)))))
	}
	index := string(must(os.ReadFile(build(t, local.OpenOptions{}, writeFile(t, "g.nt", clean)))))
	for name, content := range map[string]string{
		"clean.nt":        clean,
		"mark.nt":         "\uFEFF" + clean,
		"crlf.ttl":        strings.ReplaceAll(clean, "\n", "\r\n"),
		"unended.nt":      strings.TrimSpace(clean),
		"little.nt":       wide(binary.LittleEndian, "\uFEFF"+clean),
		"big.nt.gz":       gzipped(wide(binary.BigEndian, "\uFEFF"+clean)),
		"wrong.rdf":       clean,
		"wrong.ldw":       clean,
		"wrong.hdt":       clean,
		"plain.nt.gz":     clean,
		"packed.nt":       gzipped(clean),
		"no extension":    string(must(zstd.NewWriter(nil)).EncodeAll([]byte(clean), nil)),
		"index.ldw":       index,
		"index.ttl":       index,
		"index.ldw.gz":    gzipped(index),
		"two-members.gz":  gzipped(clean[:100]) + gzipped(clean[100:]),
		"100% ü #1.nt.gz": gzipped(clean),
	} {
		t.Run(name, func(t *testing.T) {
			path := writeFile(t, name, content)
			g := open(t, local.OpenOptions{}, path)
			model{}.add(path, triples).check(t, g)
			if gaps := g.Gaps(); len(gaps) > 0 {
				t.Errorf("gaps: %v", gaps)
			}
		})
	}
}

func TestUnionKeepsTheFirstOrigin(t *testing.T) {
	var parts [3][]rdf.Triple
	var texts, indexes [3]string
	for i := range parts {
		parts[i] = groundTriples(uint64(i), 150*(1+i%2))
		texts[i] = writeFile(t, "part.nt", ntriples(parts[i]))
		indexes[i] = build(t, local.OpenOptions{}, texts[i])
	}
	for indexed := range 1 << len(parts) {
		m, files := model{}, texts
		for i := range parts {
			if indexed>>i&1 == 1 {
				files[i] = indexes[i]
			}
			m.add(files[i], parts[i])
		}
		m.check(t, open(t, local.OpenOptions{}, files[:]...))
		m.check(t, open(t, local.OpenOptions{Memory: 20_000}, files[:]...))
	}
}

func TestBlankNodesOfDifferentFilesStayApart(t *testing.T) {
	const text = "_:x <http://example.org/p> _:y . _:y <http://example.org/p> _:x ."
	a, b := writeFile(t, "a.ttl", text), writeFile(t, "b.ttl", text)
	indexA, indexB := build(t, local.OpenOptions{}, a), build(t, local.OpenOptions{}, b)
	both := build(t, local.OpenOptions{}, indexA, b)
	for _, c := range []struct {
		files  []string
		copies int
	}{
		{[]string{a, a}, 1},
		{[]string{a, b}, 2},
		{[]string{a, indexB}, 2},
		{[]string{indexA, indexB, a}, 3},
		{[]string{indexA, b, both}, 4},
	} {
		v := open(t, local.OpenOptions{}, c.files...).View()
		triples := triplesOf(v)
		if len(triples) != 2*c.copies || v.Len() != 2*c.copies+1 {
			t.Errorf("%v: %d terms in %v", c.files, v.Len(), triples)
		}
		for id := graph.ID(1); int(id) <= v.Len(); id++ {
			if v.ID(v.Term(id)) != id {
				t.Errorf("%v: two IDs for %v", c.files, v.Term(id))
			}
		}
	}
}

func TestRelativeIRIsResolveAgainstTheFile(t *testing.T) {
	subject := triplesOf(open(t, local.OpenOptions{}, writeFile(t, "a b.ttl", "<#me> <p> 1 .")).View())[0].Subject.Value()
	if !strings.HasPrefix(subject, "file:///") || !strings.HasSuffix(subject, "/a%20b.ttl#me") {
		t.Errorf("subject = %s", subject)
	}
}

func TestGapsOutliveIndexing(t *testing.T) {
	good := ntriples(groundTriples(1, 9)[:1])
	path := writeFile(t, "bad.nt", good+strings.Repeat("<http://a> oops .\n", 25)+good)
	index := build(t, local.OpenOptions{}, path)
	for _, files := range [][]string{{path}, {index}, {build(t, local.OpenOptions{}, index)}, {writeFile(t, "good.nt", good), index}} {
		g := open(t, local.OpenOptions{}, files...)
		gaps := g.Gaps()
		if len(gaps) != 11 || gaps[0].URL != path || gaps[0].Reason != source.Syntax ||
			!strings.HasPrefix(gaps[0].Detail, "line 2,") || gaps[10].Detail != "and 15 more skipped" {
			t.Fatalf("%v: gaps = %v", files, gaps)
		}
		var book ledger.Ledger
		g.Open(lookup.NewRun(graph.AllLabels(), &book, 1))
		if reported, _ := book.Gaps(); !slices.Equal(reported, gaps) {
			t.Errorf("a run reports %v", reported)
		}
	}
}

func TestRecording(t *testing.T) {
	triples, gap := groundTriples(2, 30), ledger.Gap{URL: "http://example.org/", Reason: source.NotFound}
	path := writeFile(t, "crawl", gzipped("WARC/1.1\r\n"))
	o := local.OpenOptions{Recording: func(_ context.Context, name string, emit func(rdf.Triple)) ([]ledger.Gap, error) {
		if name != path {
			return nil, fs.ErrNotExist
		}
		for _, triple := range triples {
			emit(triple)
		}
		return []ledger.Gap{gap}, nil
	}}
	index := build(t, o, path)
	g := open(t, local.OpenOptions{}, index)
	model{}.add(index, triples).check(t, g)
	if !slices.Equal(g.Gaps(), []ledger.Gap{gap}) {
		t.Errorf("gaps = %v", g.Gaps())
	}
}

func TestUnreadableFilesAreRefusedByName(t *testing.T) {
	packed := gzipped(ntriples(groundTriples(1, 300)))
	for path, want := range map[string]string{
		filepath.Join(t.TempDir(), "missing.nt"):          "missing.nt",
		t.TempDir():                                       "has no file that is named as RDF",
		"https://example.org/dump.nt":                     "download it first",
		writeFile(t, "cut.nt.gz", packed[:len(packed)/2]): "truncated",
		writeFile(t, "stub.nt.gz", packed[:12]):           "truncated",
		writeFile(t, "paper.nt", "%PDF-1.4\x00"):          "not RDF",
		writeFile(t, "prose.ttl", "Dear colleague,\n"):    "line 1",
		writeFile(t, "empty.ldw", ""):                     "damaged",
		writeFile(t, "empty.hdt", ""):                     "damaged",
		writeFile(t, "cut.hdt", "$HDT\x01<http"):          "truncated",
		writeFile(t, "crawl.warc", "WARC/1.1\r\n"):        "recording",
	} {
		_, err := local.Open(t.Context(), []string{path}, local.OpenOptions{})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: error %v, want one with the file and %q", filepath.Base(path), err, want)
		}
	}
}

func TestOpenStopsWhenCancelled(t *testing.T) {
	path, cause := writeFile(t, "g.nt", ntriples(groundTriples(1, 3000))), errors.New("enough")
	for _, stage := range []string{"reading", "writing"} {
		ctx, cancel := context.WithCancelCause(t.Context())
		_, err := local.Open(ctx, []string{path}, local.OpenOptions{Progress: func(p local.Progress) {
			if p.Stage == stage {
				cancel(cause)
			}
		}})
		if cancel(nil); !errors.Is(err, cause) {
			t.Errorf("cancelled while %s: %v", stage, err)
		}
	}
}

func TestHDTEqualsItsNTriples(t *testing.T) {
	hdt := sharedtest.Data(t, "hdt", "dblp.hdt")
	want := triplesOf(open(t, local.OpenOptions{}, sharedtest.Data(t, "graphs", "dblp.nt.gz")).View())
	for _, path := range []string{hdt, writeFile(t, "dblp.gz", gzipped(string(must(os.ReadFile(hdt)))))} {
		if got := triplesOf(open(t, local.OpenOptions{}, path).View()); len(got) != 18_936 || !slices.Equal(got, want) {
			t.Errorf("%s: its %d triples differ from the %d of the N-Triples", path, len(got), len(want))
		}
	}
	fromHDT := build(t, local.OpenOptions{}, sharedtest.Data(t, "hdt", "dbpedia.hdt"))
	fromText := build(t, local.OpenOptions{Memory: 32 << 20}, sharedtest.Data(t, "graphs", "dbpedia.nt.gz"))
	if !bytes.Equal(must(os.ReadFile(fromHDT)), must(os.ReadFile(fromText))) {
		t.Error("the indexes of dbpedia.hdt and dbpedia.nt.gz differ")
	}
}
