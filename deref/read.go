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
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/weblink"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// read parses a 2xx response that was fetched for node. Its error ends the run.
func (s *session) read(ctx context.Context, id graph.ID, u *url.URL, resp *client.Response, node graph.ID) (*document, error) {
	keeper := keeper{terms: s.run.Terms, labels: s.run.Alphabet.All()}
	emit := keeper.add
	if s.outline != nil {
		emit = func(t rdf.Triple) { keeper.add(t); s.outline.add(t) }
	}
	report, err := s.parse(ctx, id, resp, emit)
	if stop := cmp.Or(context.Cause(ctx), s.contexts.stop()); stop != nil {
		return nil, stop
	}
	s.run.Ledger.Triples.Add(int64(report.Triples))

	d, extra := keeper.document(id), &rare{first: node, void: keeper.void}
	extra.page = report.Format == "html" || errors.Is(err, syntax.ErrNotRDF)
	if extra.page {
		extra.alternates = s.alternates(u, resp, report)
	}
	switch {
	case report.Format == "html" && !keeper.substance, errors.Is(err, syntax.ErrNotRDF):
		extra.failure = notRDF(resp, report)
	case err != nil && report.Triples == 0:
		extra.failure = parseFailure(err, 1)
	case err != nil:
		extra.flaw = parseFailure(err, 1)
	case report.SkippedCount > 0 && report.Triples == 0:
		extra.failure = parseFailure(report.Skipped[0], report.SkippedCount)
	case report.SkippedCount > 0:
		extra.flaw = parseFailure(report.Skipped[0], report.SkippedCount)
	}
	switch {
	case resp.Status == http.StatusAccepted && report.Triples == 0 && len(extra.alternates) == 0:
		// Some bot walls answer so, and so do servers that have yet to make the document.
		extra.failure = &client.Error{Reason: source.HTTPError, Detail: "HTTP 202: the server took the request, and sent no document"}
	case resp.Status == http.StatusPartialContent && extra.failure == nil:
		extra.flaw = &client.Error{Reason: source.Truncated, Detail: "HTTP 206: the server sent only a part"}
	}
	if d.needs(extra) {
		d.rare = extra
	}
	if extra.failure == nil {
		s.run.Ledger.Documents.Add(1)
		s.adopt(d, keeper.blanks, resp)
	}
	_, speaks := s.nameIn(d, node)
	if extra.failure == nil && !speaks && report.Triples > 0 {
		d.rare, extra.about = extra, s.describes(ctx, id, resp)
	}
	// A page that neither speaks of the node nor points to RDF may be a bot wall, and
	// a body of no stated length that has a fault or no triple may have broken off.
	sound := extra.failure == nil && (speaks || !extra.page) && (!resp.Unframed || extra.flaw == nil && report.Triples > 0)
	if resp.Keep != nil && (sound || len(extra.alternates) > 0) {
		resp.Keep()
	}
	return d, nil
}

func (s *session) parse(ctx context.Context, id graph.ID, resp *client.Response, emit func(rdf.Triple)) (syntax.Report, error) {
	if resp.Status == statusOutline {
		return syntax.Report{}, readOutline(resp.Body, emit)
	}
	base := s.text(id)
	return syntax.Parse(cancellable{ctx, bytes.NewReader(resp.Body)}, syntax.Options{
		Base: base, Name: base, ContentType: resp.Header.Get("Content-Type"), BlankScope: blankScope(base),
		Context:     s.linkedContext(base, resp),
		LoadContext: func(url string) ([]byte, string, error) { return s.contexts.load(ctx, s.http, url) },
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

// adopt makes a document the home of its blank nodes, and keeps its body for a survey.
func (s *session) adopt(d *document, blanks bool, resp *client.Response) {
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

// alternates returns where a page says that its RDF is, by Link headers first.
func (s *session) alternates(u *url.URL, resp *client.Response, report syntax.Report) (urls []graph.ID) {
	var targets []string
	for _, link := range weblink.Parse(resp.Header.Values("Link")) {
		if link.Is("alternate", "describedby", "meta") && syntax.IsRDFType(link.Type) {
			targets = append(targets, link.Target)
		}
	}
	for _, target := range append(targets, report.Alternates...) {
		next, err := s.http.Resolve(u, target)
		if err != nil || *next == *u {
			continue
		}
		if id := s.urlID(next.String()); len(urls) < maxAlternates && !slices.Contains(urls, id) {
			urls = append(urls, id)
		}
	}
	return urls
}

func notRDF(resp *client.Response, report syntax.Report) *client.Error {
	if report.SkippedCount > 0 && report.Format == "html" {
		return parseFailure(report.Skipped[0], report.SkippedCount)
	}
	if report.Format == "html" {
		return &client.Error{Reason: source.NotRDF, Detail: "an HTML page with no RDF in it: perhaps a bot wall or a login page"}
	}
	mediaType, _, _ := strings.Cut(resp.Header.Get("Content-Type"), ";")
	return &client.Error{Reason: source.NotRDF, Detail: fmt.Sprintf("no RDF in a response of type %q", mediaType)}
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

// keeper collects what is kept of a document's triples.
type keeper struct {
	terms  *graph.Terms
	labels graph.Labels

	data      []graph.ID
	kept      []graph.ID // hashes of the IRIs in data
	others    []graph.ID // hashes of the IRIs in the other triples
	void      []rdf.Triple
	blanks    bool
	substance bool // some triple is more than a page's markup

	last   [3]rdf.Term // neighbouring triples repeat terms, and the table has a lock
	lastID [3]graph.ID
}

func (k *keeper) add(t rdf.Triple) {
	usable := k.labels.Out.Has(t.Predicate) || k.labels.In.Has(t.Predicate)
	k.substance = k.substance || !markup(t.Predicate)
	if announces(t) && len(k.void) < maxVoID {
		k.void = append(k.void, t)
	}
	hashes := &k.others
	if usable {
		hashes = &k.kept
	}
	for place, term := range [...]rdf.Term{t.Subject, t.Predicate, t.Object} {
		repeated := usable && term == k.last[place]
		if !repeated && place != predicate && term.Kind() == rdf.KindIRI {
			*hashes = append(*hashes, hashOf(term, place))
		}
		if !usable {
			continue
		}
		if !repeated {
			k.last[place], k.lastID[place] = term, k.terms.ID(term)
			k.blanks = k.blanks || term.Kind() == rdf.KindBlank
		}
		k.data = append(k.data, k.lastID[place])
	}
}

func (k *keeper) document(url graph.ID) *document {
	slices.Sort(k.kept)
	slices.Sort(k.others)
	others := slices.DeleteFunc(slices.Compact(k.others), func(hash graph.ID) bool {
		_, found := slices.BinarySearch(k.kept, hash)
		return found
	})
	return &document{url: url, triples: uint32(len(k.data) / 3), data: slices.Concat(k.data, others)}
}

// markup reports whether a predicate is of the sort that RDFa reads from any
// page, a bot wall included: link previews, roles and the like.
func markup(predicate rdf.Term) bool {
	iri := predicate.Value()
	return !weburl.IsWeb(iri) && !strings.HasPrefix(iri, "urn:") || strings.Contains(iri, "//ogp.me/") ||
		strings.Contains(iri, "//opengraphprotocol.org/") || strings.Contains(iri, "//www.facebook.com/2008/fbml") ||
		strings.HasPrefix(iri, "http://www.w3.org/1999/xhtml/vocab#") || strings.HasPrefix(iri, "http://www.w3.org/ns/rdfa#")
}
