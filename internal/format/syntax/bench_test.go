package syntax_test

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/rdf"
)

// timeParse returns how long a document takes, and fails unless it gives all its triples.
func timeParse(b *testing.B, r io.Reader, name string, triples int) time.Duration {
	b.Helper()
	runtime.GC()
	start := time.Now()
	report, err := syntax.Parse(r, syntax.Options{Base: base, Name: name}, func(rdf.Triple) {})
	if err != nil || report.SkippedCount > 0 || report.Triples != triples {
		b.Fatalf("%+v, %v; want %d triples", report, err, triples)
	}
	return time.Since(start)
}

// BenchmarkAgainstSerdi reads the same file as serdi, and reports serdi's time
// over ours. serdi cannot be told not to write, so its output is thrown away.
func BenchmarkAgainstSerdi(b *testing.B) {
	serdi := sharedtest.Program(b, "serdi")
	unpacked, err := textin.Decompress(strings.NewReader(readFile(b, sharedtest.Data(b, "graphs", "dbpedia.nt.gz"))))
	if err != nil {
		b.Fatal(err)
	}
	lines, err := io.ReadAll(unpacked)
	if err != nil {
		b.Fatal(err)
	}
	triples := bytes.Count(lines, []byte("\n"))
	// serdi writes the Turtle, with the prefixes that it is given and lists of predicates.
	abbreviate := exec.Command(serdi, "-i", "turtle", "-o", "turtle", "-")
	abbreviate.Stdin = io.MultiReader(strings.NewReader(dbpediaPrefixes), bytes.NewReader(lines))
	turtle, err := abbreviate.Output()
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range []struct {
		format string
		text   []byte
	}{{"ntriples", lines}, {"turtle", turtle}} {
		path := filepath.Join(b.TempDir(), "dbpedia."+c.format)
		if err := os.WriteFile(path, c.text, 0o600); err != nil {
			b.Fatal(err)
		}
		b.Run(c.format, func(b *testing.B) {
			var ours, theirs time.Duration
			for b.Loop() {
				file, err := os.Open(path)
				if err != nil {
					b.Fatal(err)
				}
				ours += timeParse(b, file, path, triples)
				file.Close()
				start := time.Now()
				if err := exec.Command(serdi, "-b", "-f", "-i", c.format, "-o", "ntriples", path).Run(); err != nil {
					b.Fatal(err)
				}
				theirs += time.Since(start)
			}
			b.ReportMetric(float64(ours.Nanoseconds())/float64(b.N), "ns/op")
			b.ReportMetric(float64(len(c.text)*b.N)/1e6/ours.Seconds(), "MB/s")
			b.ReportMetric(theirs.Seconds()/ours.Seconds(), "serdi/ours")
		})
	}
}

const dbpediaPrefixes = `@prefix dbr: <http://dbpedia.example/resource/> .
@prefix dbo: <http://dbpedia.org/ontology/> .
@prefix dbp: <http://dbpedia.org/property/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
`

// BenchmarkScaling reports the time of 200,000 links over that of 20,000, spread
// over as many nodes or all on one.
func BenchmarkScaling(b *testing.B) {
	const links = 200_000
	for _, c := range []struct{ name, start, link, end string }{
		{"nodes.nt", "", "<http://e/s%[1]d> <http://e/p> <http://e/o%[1]d> .\n", ""},
		{"hub.nt", "", "<http://e/s> <http://e/p> <http://e/o%[1]d> .\n", ""},
		{"nodes.nq", "", "<http://e/s%[1]d> <http://e/p> <http://e/o%[1]d> <http://e/g> .\n", ""},
		{"hub.nq", "", "<http://e/s> <http://e/p> <http://e/o%[1]d> <http://e/g> .\n", ""},
		{"nodes.ttl", "@prefix : <http://e/> .", ":s%[1]d :p :o%[1]d .\n", ""},
		{"hub.ttl", "@prefix : <http://e/> . :s ", ":p :o%[1]d ;\n", "."},
		{"nodes.trig", "@prefix : <http://e/> .", ":g%[1]d { :s%[1]d :p :o%[1]d }\n", ""},
		{"hub.trig", "@prefix : <http://e/> . :g { :s ", ":p :o%[1]d ;\n", "}"},
		{"nodes.rdf", rdfOpen, "<rdf:Description rdf:about='s%[1]d'><p rdf:resource='o%[1]d'/></rdf:Description>\n", "</rdf:RDF>"},
		{"hub.rdf", rdfOpen + "<rdf:Description rdf:about='s'>", "<p rdf:resource='o%[1]d'/>\n", "</rdf:Description></rdf:RDF>"},
		{"nodes.jsonld", `{"@context": {"@vocab": "http://e/"}, "@graph": [`, `{"@id": "s%[1]d", "p": {"@id": "o%[1]d"}},`, "{}]}"},
		{"hub.jsonld", `{"@context": {"@vocab": "http://e/"}, "@id": "s", "p": [`, `{"@id": "o%[1]d"},`, "null]}"},
		{"nodes.html", `<html prefix="e: http://e/">`, `<a about="s%[1]d" rel="e:p" href="o%[1]d">o</a>`, "</html>"},
		{"hub.html", `<html prefix="e: http://e/"><p about="s">`, `<a rel="e:p" href="o%[1]d">o</a>`, "</html>"},
	} {
		b.Run(c.name, func(b *testing.B) {
			small, large := c.start+numbered(links/10, c.link)+c.end, c.start+numbered(links, c.link)+c.end
			var tenSmall, oneLarge time.Duration
			for b.Loop() {
				for range 10 {
					tenSmall += timeParse(b, strings.NewReader(small), c.name, links/10)
				}
				oneLarge += timeParse(b, strings.NewReader(large), c.name, links)
			}
			b.ReportMetric(float64(oneLarge.Nanoseconds())/float64(b.N), "ns/op")
			b.ReportMetric(float64(len(large)*b.N)/1e6/oneLarge.Seconds(), "MB/s")
			b.ReportMetric(10*oneLarge.Seconds()/tenSmall.Seconds(), "large/small")
		})
	}
}

// BenchmarkTinyDocument shows the fixed cost of a call, which a run pays for each node.
func BenchmarkTinyDocument(b *testing.B) {
	for _, s := range samples {
		b.Run(s.format, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := syntax.Parse(strings.NewReader(s.text), syntax.Options{Base: base, ContentType: s.mediaType}, func(rdf.Triple) {}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
