package syntax_test

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	rdfOpen = `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://e/">`
	xsd     = "http://www.w3.org/2001/XMLSchema#"

	// sampleGraph is what each of the samples says.
	sampleGraph = `<Zoë> :name "Zoë Brontë"@en-gb ; :knows :Ann_Lee ; :age 1234 .`
)

var samples = []struct{ format, mediaType, text string }{
	{"turtle", "text/turtle", "@prefix e: <http://e/> .\n<Zoë> e:name \"Zoë Brontë\"@en-GB ;\n e:knows e:Ann_Lee ;\n e:age 1234 .\n"},
	{"trig", "application/trig", "PREFIX e: <http://e/>\n{ <Zoë> e:name '''Zoë Brontë'''@en-GB ;\n e:knows e:Ann_Lee ; e:age 1234 }\n"},
	{"ntriples", "application/n-triples", `<http://e/Zoë> <http://e/name> "Zoë Brontë"@en-GB .
<http://e/Zoë> <http://e/knows> <http://e/Ann_Lee> .
<http://e/Zoë> <http://e/age> "1234"^^<` + xsd + `integer> .
`},
	{"rdfxml", "application/rdf+xml", rdfOpen + `
  <rdf:Description rdf:about="Zoë">
    <name xml:lang="en-GB">Zoë Brontë</name>
    <knows rdf:resource="Ann_Lee"/>
    <age rdf:datatype="` + xsd + `integer">1234</age>
  </rdf:Description>
</rdf:RDF>
`},
	{"jsonld", "application/ld+json", `{"@context": {"@vocab": "http://e/"}, "@id": "Zoë",
 "name": {"@value": "Zoë Brontë", "@language": "en-GB"}, "knows": {"@id": "Ann_Lee"}, "age": 1234}
`},
	{"html", "text/html", `<!DOCTYPE html>
<html prefix="e: http://e/"><head><title>A page</title>
<script type="application/ld+json">{"@id": "Zoë", "http://e/age": 1234}</script></head>
<body><p about="Zoë"><span property="e:name" lang="en-GB">Zoë <b>Brontë</b></span>
<a rel="e:knows" href="Ann_Lee">Ann</a></p></body></html>
`},
}

// wantWhole checks that a text gives the wanted TriG with nothing skipped.
func wantWhole(t *testing.T, text string, o syntax.Options, want string) syntax.Report {
	t.Helper()
	o.Base = base
	got, report, err := parse(text, o)
	if err != nil || report.SkippedCount > 0 || report.Triples != len(got) {
		t.Fatalf("%q as %q: %+v, %v", text, o.ContentType, report, err)
	}
	if d := difference(got, trig(t, want)); d != "" {
		t.Errorf("%q as %q: %s", text, o.ContentType, d)
	}
	return report
}

func TestAnySyntaxUnderAnyLabel(t *testing.T) {
	labels := []string{"", "text/plain", "application/octet-stream", "application/xml", "application/json", "application/n-quads", `TEXT/Turtle; Charset="UTF-8"; ;q`}
	for _, s := range samples {
		labels = append(labels, s.mediaType)
	}
	for _, s := range samples {
		if report := wantWhole(t, s.text, syntax.Options{ContentType: s.mediaType, Strict: true}, sampleGraph); report.Format != s.format {
			t.Errorf("format %q, want %q", report.Format, s.format)
		}
		for _, label := range labels {
			for _, name := range []string{"", "a.nt", "a.RDF.gz", "a.html", "a.jsonld"} {
				wantWhole(t, s.text, syntax.Options{ContentType: label, Name: name}, sampleGraph)
			}
		}
	}
	quads := "<http://e/s> <http://e/p> <http://e/o> .\n<http://e/s> <http://e/p> \"x\" <http://e/g> .\n"
	if report := wantWhole(t, quads, syntax.Options{Name: "a.nt"}, `:s :p :o . :g { :s :p "x" }`); report.Format != "nquads" {
		t.Errorf("format %q, want nquads", report.Format)
	}
	wantWhole(t, "<p> <b> </o> .", syntax.Options{}, ":p :b :o .")
	wantWhole(t, "[ <p> <o> ] .", syntax.Options{}, "[] :p :o .")
	wantWhole(t, "<!-- "+strings.Repeat("licence ", 2000)+"-->"+samples[3].text, syntax.Options{}, sampleGraph)
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestEncodings(t *testing.T) {
	for _, s := range samples {
		for _, c := range []struct{ text, charset string }{
			{"\uFEFF" + s.text, ""},
			{strings.ReplaceAll(s.text, "\n", "\r\n"), ""},
			{strings.ReplaceAll(s.text, "\n", "\r"), ""},
			{encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), s.text), "utf-8"},
			{encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), s.text), ""},
			{encode(t, charmap.ISO8859_1, s.text), "ISO-8859-1"},
			{s.text, "ISO-8859-1"},
			{s.text, "utf-16"},
		} {
			wantWhole(t, c.text, syntax.Options{ContentType: s.mediaType + ";charset=" + c.charset}, sampleGraph)
		}
		_, report, err := parse(encode(t, charmap.ISO8859_1, s.text), syntax.Options{Base: base, ContentType: s.mediaType + ";charset=utf-8"})
		if err == nil && report.SkippedCount > 0 {
			err = report.Skipped[0]
		}
		if err == nil || !strings.Contains(err.Error(), "not UTF-8") {
			t.Errorf("%s in undeclared Latin-1: %v", s.format, err)
		}
	}
	declared := "<?xml version='1.1' encoding='ISO-8859-1'?>\n" + samples[3].text
	wantWhole(t, encode(t, charmap.ISO8859_1, declared), syntax.Options{ContentType: "text/xml; charset=utf-8"}, sampleGraph)
	wantWhole(t, encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), declared), syntax.Options{}, sampleGraph)
	wantWhole(t, encode(t, charmap.Macintosh, "<meta charset=macintosh>"+samples[5].text), syntax.Options{}, sampleGraph)
	wantWhole(t, encode(t, charmap.Windows1252, samples[5].text), syntax.Options{}, sampleGraph)
}

func TestNotRDF(t *testing.T) {
	for _, text := range []string{
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR",
		"\x1f\x8b\x08\x00\x00\x00",
		"Too many requests. Please try again later.",
		"Error: the base is down.\nCode: 17\n",
		"id,name\n1,Ann\n",
		`{"error": "not found", "dc:title": null}`,
		`[{"id": 1}]`,
		`<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>`,
		`<feed xmlns="http://www.w3.org/2005/Atom"><title>News</title></feed>`,
		"<html><title>Log in</title><link rel=stylesheet href=a.css><a rel=nofollow href=b>b</a></html>",
		"<h1>Forbidden</h1>",
	} {
		for _, label := range []string{"", "text/turtle", "application/rdf+xml", "application/ld+json", "text/html"} {
			if got, _, err := parse(text, syntax.Options{Base: base, ContentType: label}); !errors.Is(err, syntax.ErrNotRDF) || len(got) > 0 {
				t.Errorf("%q as %q: %v, %v", text, label, got, err)
			}
		}
	}
}

func TestEmptyDocuments(t *testing.T) {
	for text, label := range map[string]string{
		"": "text/turtle", "# Empty TURTLE\n": "text/turtle", "@prefix a: <a> .": "",
		"{ }": "application/ld+json", "[]": "application/ld+json", rdfOpen + "</rdf:RDF>": "",
	} {
		wantWhole(t, text, syntax.Options{ContentType: label}, "")
	}
	for _, label := range []string{"application/rdf+xml", "application/ld+json", "text/html"} {
		if _, _, err := parse("\n", syntax.Options{ContentType: label}); !errors.Is(err, syntax.ErrNotRDF) {
			t.Errorf("empty %s: %v", label, err)
		}
	}
}

// Wherever a document is cut, what is emitted is true, and a failed read comes back as itself.
func TestCutAnywhere(t *testing.T) {
	whole := trig(t, sampleGraph)
	for _, s := range samples {
		for n := range len(s.text) {
			for _, cause := range []error{io.EOF, io.ErrUnexpectedEOF, errors.New("connection reset")} {
				r := io.MultiReader(strings.NewReader(s.text[:n]), iotest.ErrReader(cause))
				_, err := syntax.Parse(r, syntax.Options{Base: base, ContentType: s.mediaType}, func(got rdf.Triple) {
					if !slices.Contains(whole, quad{got.Subject, got.Predicate, got.Object}) {
						t.Errorf("%q gave %v", s.text[:n], got)
					}
				})
				if _, isFault := errors.AsType[*syntax.Error](err); !errors.Is(cause, io.EOF) && (isFault || !errors.Is(err, cause)) {
					t.Fatalf("%q then %v gave %v", s.text[:n], cause, err)
				}
			}
		}
	}
}

func TestStreams(t *testing.T) {
	for _, c := range []struct{ start, statement string }{
		{"", "<http://e/s> <http://e/p> <http://e/o> .\n"},
		{"@prefix : <http://e/> . :s :p :o", ", :o"},
		{rdfOpen + `<rdf:Description rdf:about="s">`, `<p rdf:resource="o"/>`},
	} {
		r := strings.NewReader(c.start + strings.Repeat(c.statement, 300_000/len(c.statement)))
		unread := 0
		_, err := syntax.Parse(r, syntax.Options{Base: base}, func(rdf.Triple) { unread = max(unread, r.Len()) })
		if err != nil || unread < 200_000 {
			t.Errorf("%s: the first triple came with %d bytes unread; %v", c.statement, unread, err)
		}
	}
}

func TestBlankNodesBelongToTheirDocument(t *testing.T) {
	valid := regexp.MustCompile(`^\w[\w-]*$`)
	const text = `[{"@id": "_:1", "e:p": [{}, {"@id": "_:-1"}, {"@id": "_:2_1"}, {"@id": "_:a b."}, {"@id": "_:x6120622e"}, {"@id": "_:"}]}]`
	seen := map[rdf.Term]bool{}
	for _, scope := range []string{"", "1", "12", "x"} {
		first, _, err := parse(text, syntax.Options{BlankScope: scope})
		again, _, _ := parse(text, syntax.Options{BlankScope: scope})
		if err != nil || len(first) != 6 || !slices.Equal(first, again) {
			t.Fatalf("%v then %v, %v", first, again, err)
		}
		for _, q := range append(first, quad{2: first[0][0]}) {
			if seen[q[2]] || !valid.MatchString(q[2].Value()) {
				t.Errorf("%v is used twice or is not a valid label", q[2])
			}
			seen[q[2]] = true
		}
	}
}

func TestIsRDFType(t *testing.T) {
	for mediaType, want := range map[string]bool{
		"Text/Turtle; charset=utf-8": true, `application/ld+json;profile="x"`: true,
		"text/html": false, "application/rss+xml": false, "application/json": false, "": false,
	} {
		if syntax.IsRDFType(mediaType) != want {
			t.Errorf("IsRDFType(%q) is not %v", mediaType, want)
		}
	}
}

func TestPublishedDocuments(t *testing.T) {
	folder := sharedtest.Data(t, "published")
	for _, line := range strings.Split(strings.TrimSpace(readFile(t, folder, "INDEX.tsv")), "\n")[1:] {
		row := strings.Split(line, "\t")
		name, mediaType, subject, want := row[0], row[1], row[2], row[3:6]
		t.Run(name, func(t *testing.T) {
			quads, report, err := parse(readFile(t, folder, name), syntax.Options{Base: subject, ContentType: mediaType})
			if subject == "" {
				if !errors.Is(err, syntax.ErrNotRDF) {
					t.Errorf("query results gave %v", err)
				}
				return
			}
			if err != nil || report.SkippedCount > 0 {
				t.Fatalf("%+v, %v", report, err)
			}
			seen, counts := map[quad]bool{}, [3]int{}
			for _, q := range quads {
				q[3] = rdf.Term{}
				for i, counted := range [3]bool{true, q[0] == rdf.IRI(subject), q[2] == rdf.IRI(subject)} {
					if counted && !seen[q] {
						counts[i]++
					}
				}
				seen[q] = true
			}
			for i, column := range [3]string{"triples", "outgoing", "incoming"} {
				if want[i] != "" && want[i] != strconv.Itoa(counts[i]) {
					t.Errorf("%d %s, want %s", counts[i], column, want[i])
				}
			}
			if want[0] == "" && counts[1] == 0 {
				t.Errorf("nothing is said of %s", subject)
			}
		})
	}
}
