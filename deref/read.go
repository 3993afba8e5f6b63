package deref

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/weblink"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// read parses a 2xx response. Its error ends the run.
func (s *session) read(ctx context.Context, id graph.ID, u *url.URL, resp *client.Response, why purpose) (*document, error) {
	memory := s.reserve(ctx)
	defer memory.release()
	memory.grow(len(resp.Body))
	c := s.newCollector(s.newLinkReader(u, s.text(id)), memory)
	defer c.free()
	emit, overheard := s.listeners(c.add, id, why.node)
	report, err := s.parse(ctx, id, resp, emit)
	if stop := cmp.Or(context.Cause(ctx), s.contexts.stop()); stop != nil {
		return nil, stop
	}
	s.run.Ledger.Triples.Add(int64(report.Triples))

	d, x, header := c.document(id), &details{first: why.node, void: c.void}, weblink.ParseAll(resp.Header["Link"])
	if x.webPage = report.Format == "html" || errors.Is(err, syntax.ErrNotRDF); x.webPage {
		x.alternates = c.links.alternates(header, report)
	}
	x.failure, x.flaw = faults(resp, report, err, c.substance, len(x.alternates) > 0)
	d.attach(x)
	if x.failure == nil {
		x.links = s.linksOf(c.links.finish(d, header, report))
		s.run.Ledger.Documents.Add(1)
		s.register(d, c.blanks, resp)
		overheard()
	}
	speaks := why.part || s.mentions(d, why.node)
	if x.failure == nil && !speaks && report.Triples > 0 {
		x.about = s.describes(ctx, id, resp)
	}
	d.attach(x)
	// A page that speaks neither of the node nor of itself, nor points to RDF, may be a bot
	// wall, and a body of no stated length that has a fault or no triple may have broken off.
	sound := x.failure == nil && (!x.webPage || speaks || s.mentions(d, id)) && (!resp.Unframed || x.flaw == nil && report.Triples > 0)
	if resp.Keep != nil && (sound || len(x.alternates) > 0) {
		resp.Keep()
	}
	return d, nil
}

// listeners adds to emit whoever else wants a document's triples. Done is for one that could be read.
func (s *session) listeners(emit func(rdf.Triple), id, node graph.ID) (all func(rdf.Triple), done func()) {
	each, done := func(rdf.Triple) {}, func() {}
	switch {
	case s.outline != nil:
		each = s.outline.add
	case s.run.Overhear != nil:
		each, done = s.run.Overhear(s.run.Terms.Term(node), s.text(id))
	default:
		return emit, done
	}
	return func(t rdf.Triple) { emit(t); each(t) }, done
}

// faults returns why none of a response could be read, or else why some of it could not.
func faults(resp *client.Response, report syntax.Report, err error, substance, alternates bool) (failure, flaw *client.Error) {
	switch {
	case resp.Status == http.StatusAccepted && report.Triples == 0 && !alternates:
		// Some bot walls answer so, and so do servers that have yet to make the document.
		return &client.Error{Reason: source.HTTPError, Detail: "HTTP 202: the server took the request, and sent no document"}, nil
	case report.Format == "html" && !substance, errors.Is(err, syntax.ErrNotRDF):
		return notRDF(resp, report, err), nil
	case err != nil:
		flaw = parseFailure(err, 1)
	case report.SkippedCount > 0:
		flaw = parseFailure(report.Skipped[0], report.SkippedCount)
	}
	switch {
	case flaw != nil && report.Triples == 0:
		return flaw, nil
	case resp.Status == http.StatusPartialContent:
		return nil, &client.Error{Reason: source.Truncated, Detail: "HTTP 206: the server sent only a part"}
	}
	return nil, flaw
}

func (s *session) parse(ctx context.Context, id graph.ID, resp *client.Response, emit func(rdf.Triple)) (syntax.Report, error) {
	if resp.Status == statusOutline {
		return syntax.Report{}, readOutline(resp.Body, emit)
	}
	base, trees := s.text(id), s.reserve(ctx)
	defer trees.release()
	return syntax.Parse(cancellable{ctx, bytes.NewReader(resp.Body)}, syntax.Options{
		Base: base, Name: base, ContentType: resp.Header.Get("Content-Type"), BlankScope: blankScope(base),
		Context:     s.linkedContext(base, resp),
		LoadContext: func(url string) ([]byte, string, error) { return s.contexts.load(ctx, s, url) },
		Reserve: func(bytes int) error {
			trees.grow(bytes)
			return trees.err
		},
	}, emit)
}

// cancellable lets a run end in the middle of a long document.
type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if c.ctx.Err() != nil {
		return 0, context.Cause(c.ctx)
	}
	return c.r.Read(p)
}

// A scope is scopeMark and 16 hex digits.
const scopeMark, scopeLength = "w", 1 + 16

// blankScope returns what goes into the labels of a document's blank nodes. It
// depends on the URL alone, so a blank node has one name in every run.
func blankScope(url string) string {
	h := fnv.New64a()
	h.Write([]byte(url))
	return fmt.Sprintf("%s%016x", scopeMark, h.Sum64())
}

// register makes a document the home of its blank nodes, and keeps its body to explain an empty result.
func (s *session) register(d *document, blanks bool, resp *client.Response) {
	s.bodies.keep(s.run.Ledger, d.url, resp)
	if blanks {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.scopes[blankScope(s.text(d.url))] = d.url
	}
}

// home returns the document that a blank node came in, or nil if it is from another source.
func (s *session) home(blank rdf.Term) *document {
	label := blank.Value()
	label = label[max(strings.Index(label, scopeMark), 0):]
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.documents.get(s.scopes[label[:min(len(label), scopeLength)]])
}

func notRDF(resp *client.Response, report syntax.Report, err error) *client.Error {
	if report.SkippedCount > 0 && report.Format == "html" {
		return parseFailure(report.Skipped[0], report.SkippedCount)
	}
	if report.Format == "html" {
		return &client.Error{Reason: source.NotRDF, Detail: "an HTML page with no RDF in it: perhaps a bot wall or a login page"}
	}
	mediaType, _, _ := strings.Cut(resp.Header.Get("Content-Type"), ";")
	return &client.Error{Reason: source.NotRDF, Detail: fmt.Sprintf("no RDF in a response of type %q: %s", mediaType, strings.Replace(err.Error(), "not RDF: ", "", 1))}
}

func parseFailure(err error, count int) *client.Error {
	e := &client.Error{Reason: source.Syntax, Detail: err.Error()}
	if count > 1 {
		e.Detail += fmt.Sprintf(" (and %d more)", count-1)
	}
	switch {
	case errors.Is(err, syntax.ErrContext):
		e.Reason = source.Context
	case errors.Is(err, syntax.ErrLimit):
		e.Reason = source.TooLarge
	}
	return e
}
