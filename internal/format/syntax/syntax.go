// Package syntax reads an RDF document in any syntax, whatever it claims to be.
package syntax

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/format/syntax/htmlrdf"
	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/jsonld"
	"github.com/ldwalk/ldwalk/internal/format/syntax/rdfxml"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/internal/format/syntax/turtle"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/rdf"
)

// Options says what is known about a document, and how to read it.
type Options struct {
	// Base is the IRI against which relative ones are resolved: the final URL.
	// Without one, a triple that holds a relative IRI is skipped.
	Base string
	// ContentType is the header as it came. It may be empty or wrong.
	ContentType string
	// Name is a file name or URL path, whose extension is a hint.
	Name string
	// Strict holds the document to the grammar of its declared syntax, and makes
	// the first fault an error. The default keeps what is readable.
	Strict bool
	// JSONLD10 processes JSON-LD by the rules of version 1.0, not 1.1.
	JSONLD10 bool
	// BlankScope is letters and digits that go into every blank node label, so
	// that documents with different scopes share no blank node.
	BlankScope string
	// LoadContext fetches a remote JSON-LD context; if nil, none can be loaded. It
	// is given only http and https URLs, each at most once, and few of them.
	LoadContext func(url string) (body []byte, finalURL string, err error)
	// Context is the URL of the JSON-LD context that a Link header gives, or "". As
	// the standard says, it counts only for JSON that is not sent as JSON-LD.
	Context string
	// Quad, if set, is called in place of emit. The default graph is the zero Term.
	Quad func(t rdf.Triple, graph rdf.Term)
	// Reserve, if set, is asked before a tree is built for JSON-LD or HTML, which can take a
	// hundred times its text, and is given the bytes back as a negative number. Its error ends the parse.
	Reserve func(bytes int) error
}

// Report says what was read. It is valid also when Parse returns an error.
type Report struct {
	// Format is turtle, trig, ntriples, nquads, rdfxml, jsonld or html, or empty
	// if the bytes were none of them.
	Format string
	// Triples counts those emitted, repeats included.
	Triples int
	// Skipped holds the first few of the SkippedCount faults that tolerant mode
	// read past. With any, the document was read only in part.
	Skipped      []*Error
	SkippedCount int
	// Alternates lists, best first, the absolute URLs that an HTML page gives for
	// RDF about the same thing.
	Alternates []string
	// Links lists an HTML page's link elements of the relations describedby, meta,
	// linkset and cite-as, whatever their type.
	Links []Link
	// HAL lists the _links of a JSON-LD document, which no context makes triples of.
	HAL []HALLink
	// Prefixes holds those that the document declares, each with its first meaning.
	Prefixes rdf.Prefixes
}

// Link is a link element of a page, with one relation.
type Link = htmlrdf.Link

// HALLink is a member of the _links of a JSON object.
type HALLink = jsonld.HALLink

// Error is a fault in a document, with its line and column where they are known.
type Error = sink.Error

// Causes to test for with errors.Is, in what Parse returns and in [Report.Skipped].
var (
	ErrNotRDF  = sink.ErrNotRDF
	ErrLimit   = sink.ErrLimit
	ErrContext = sink.ErrContext
)

// Resolve makes ref absolute against base by RFC 3986, and never re-encodes it.
func Resolve(base, ref string) string { return iri.Resolve(base, ref) }

// headSize is how much of a document is looked at to tell its syntax and charset.
const headSize = 8 << 10

// heads spares each small document the cost of buffers.
var heads = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, headSize) }}

// Parse reads one uncompressed document and emits its triples, of all graphs, in
// document order (but the keys of a JSON object have none). Their terms
// share no memory with the input and may be kept.
//
// An error from r is returned wrapped, and is never an [*Error]. Triples emitted
// before any error are sound.
func Parse(r io.Reader, o Options, emit func(rdf.Triple)) (Report, error) {
	out := &sink.Sink{Strict: o.Strict, Scope: o.BlankScope, Triple: emit, Quad: o.Quad}
	in := &input{r: r, out: out}
	var report Report
	err := parse(in, o, out, &report)
	report.Triples, report.Skipped, report.SkippedCount = out.Triples, out.Skipped, out.SkippedCount
	report.Prefixes = out.Prefixes
	if errors.Is(err, ErrNotRDF) && report.Format != formatHTML {
		report.Format = ""
	}
	if in.err != nil && !errors.Is(in.err, io.EOF) {
		err = fmt.Errorf("reading the document: %w", in.err)
	}
	return report, err
}

func parse(in *input, o Options, out *sink.Sink, report *Report) error {
	mediaType, charset := splitContentType(o.ContentType)
	declared := declaredFormat(mediaType, o.Name)

	buffered := heads.Get().(*bufio.Reader)
	defer heads.Put(buffered)
	defer buffered.Reset(nil)
	buffered.Reset(textin.NewReader(in, charset))
	head, _ := buffered.Peek(headSize) // input repeats an error to the parser

	format := declared
	if !o.Strict || format == "" {
		var err error
		if format, err = sniff(head, declared); err != nil {
			return err
		}
	}
	report.Format = format
	if own := ownCharset(head, format, charset); own != "" {
		buffered = bufio.NewReader(textin.NewReader(buffered, own))
	}
	switch format {
	case formatRDFXML:
		return rdfxml.Parse(buffered, o.Base, declared == format, out)
	case formatJSONLD:
		linked := o.jsonReader(out)
		if mediaType != "application/ld+json" {
			linked.Outer = o.Context
		}
		if mediaType == activityJSON {
			linked.Implied = "https://www.w3.org/ns/activitystreams"
		}
		err := linked.Read(buffered, o.Base, declared == format)
		report.HAL = linked.HAL
		return err
	case formatHTML:
		text, err := sink.ReadWhole(buffered)
		if err != nil {
			return err
		}
		// Measured: 160 bytes for each tag, with its text.
		if err := o.reserve(160*bytes.Count(text, []byte("<")) + 60*bytes.Count(text, []byte("=")) + 2*len(text)); err != nil {
			return err
		}
		linked := o.jsonReader(out)
		xhtml := mediaType == "application/xhtml+xml" || strings.HasSuffix(o.Name, ".xhtml") || bytes.HasPrefix(text, []byte("<?xml"))
		links, err := htmlrdf.Parse(text, o.Base, xhtml, linked, out)
		report.Alternates, report.Links = alternates(links), descriptions(links)
		return err
	}
	dialect, err := turtle.Parse(buffered, turtle.Dialect(format), o.Base, out)
	report.Format = string(dialect)
	return err
}

func (o Options) reserve(bytes int) error {
	if o.Reserve == nil {
		return nil
	}
	return o.Reserve(bytes)
}

func (o Options) jsonReader(out *sink.Sink) *jsonld.Reader {
	load := o.LoadContext
	if load != nil && o.Reserve != nil {
		load = func(url string) (body []byte, finalURL string, err error) {
			if body, finalURL, err = o.LoadContext(url); err == nil {
				err = o.Reserve(jsonld.Footprint(body) / 4) // a context is decoded, but not expanded
			}
			return body, finalURL, err
		}
	}
	r := jsonld.NewReader(load, o.JSONLD10, out)
	r.Reserve = o.Reserve
	return r
}

// input counts the bytes of a document, and remembers how reading ended, so that
// no layer above can turn a broken connection into a syntax error or a clean end.
type input struct {
	r   io.Reader
	out *sink.Sink
	err error
}

func (in *input) Read(p []byte) (n int, err error) {
	if in.err == nil {
		n, in.err = in.r.Read(p)
		in.out.Input += int64(n)
		if in.err != io.EOF && errors.Is(in.err, io.EOF) { //nolint:errorlint // only the bare io.EOF is a clean end
			in.err = fmt.Errorf("%s: %w", in.err.Error(), io.ErrUnexpectedEOF)
		}
	}
	return n, in.err
}
