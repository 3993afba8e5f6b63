package server

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// The headers that say how far a result can be trusted.
const (
	headerComplete  = "Ldwalk-Complete"
	headerGapCount  = "Ldwalk-Gap-Count"
	headerStoppedBy = "Ldwalk-Stopped-By"
	headerNotes     = "Ldwalk-Notes"
)

func verdictHeaders() []string {
	return []string{headerComplete, headerGapCount, headerStoppedBy, headerNotes}
}

// stopServerLimit tells the operator's limit on rows from the query's own LIMIT.
const stopServerLimit = "server-limit"

// sparql is the query operation of the SPARQL 1.1 Protocol. It passes over
// parameters that it does not know, since clients send those of other servers.
func (s *server) sparql(x *exchange) error {
	p, err := s.readParams(x)
	switch {
	case err != nil:
		return err
	case len(p.values) == 0 && x.request.Method != http.MethodPost:
		return s.describe(x)
	case p.values.Has("update"):
		return errReadOnly()
	case len(p.all("default-graph-uri"))+len(p.all("named-graph-uri")) > 0:
		return refuse(http.StatusBadRequest, "default-graph-uri and named-graph-uri are not supported: write FROM and FROM NAMED in the query")
	}
	p.require("query")
	q, search, strict := p.sparql(), s.search(p), p.flag("strict", s.Strict)
	if p.err != nil {
		return p.err
	}
	offers := []offer{
		{"application/sparql-results+json", "json"}, {"application/sparql-results+xml", "xml"},
		{"text/csv", "csv"}, {"text/tab-separated-values", "tsv"},
		{"application/json", "json"}, {"application/xml", "xml"}, {"text/xml", "xml"},
	}
	if q.GivesTriples() { // a client that takes only results gets three columns
		offers = append([]offer{{"text/turtle", "ttl"}, {"application/n-triples", "nt"}, {"text/plain", "nt"}}, offers[:4]...)
	}
	format, err := negotiate(x, offers...)
	if err != nil {
		return err
	}
	if search.Limit > 0 {
		search.Limit++ // only a row past the limit proves that the limit cut the result
	}
	r := &reply{x: x, run: s.Engine.With(search).Select(x.request.Context(), q), room: s.Buffer, strict: strict}
	w, err := results.NewWriter(r, results.Options{Format: format, Columns: q.Variables(), Prefixes: q.Prefixes(), ExactCSV: true})
	if err != nil {
		return err
	}
	return r.send(w, q.IsAsk(), s.Search.Limit)
}

// reply holds a result back until the headers can say whether it is whole, or until
// it outgrows its room. From then on it streams.
type reply struct {
	x      *exchange
	run    *traverse.Run[traverse.Row]
	room   int64
	strict bool

	held   bytes.Buffer
	out    *bufio.Writer // nil while the result is held
	warned bool          // the headers of the stream said that there are gaps
}

func (r *reply) send(w *results.Writer, ask bool, limit int) (err error) {
	rows, capped := 0, false
	for row, failure := range r.run.Answers() {
		capped = failure == nil && limit > 0 && rows == limit
		if err = failure; err == nil && !capped && !ask {
			err = w.Write(recordOf(row, w.Options().Format))
		}
		if err != nil || capped {
			break
		}
		rows++
	}
	report := r.run.Report()
	if capped {
		report.Answers, report.StoppedBy = rows, stopServerLimit
	}
	r.x.report = &report
	if err = r.judge(report, err); err != nil {
		if r.out == nil {
			r.verdict("", report)
		} else {
			_ = cmp.Or(r.out.Flush(), r.x.FlushError()) // the connection is about to be broken
		}
		return err
	}
	r.room = -1 // the end of the document must not start a stream
	if ask {
		err = w.Boolean(rows > 0, nil)
	} else {
		err = w.Close()
	}
	if err != nil {
		return err
	}
	if r.out != nil {
		r.verdict(http.TrailerPrefix, report)
		return r.out.Flush()
	}
	r.verdict("", report)
	r.x.Header().Set("Content-Length", strconv.Itoa(r.held.Len()))
	_, err = r.held.WriteTo(r.x)
	return err
}

func recordOf(row traverse.Row, format string) results.Record {
	if results.IsGraph(format) {
		return results.Record{Triples: []rdf.Triple{{Subject: row.Terms[0], Predicate: row.Terms[1], Object: row.Terms[2]}}}
	}
	return results.Record{Values: row.Terms}
}

// judge returns an error if the result must not be ended as a proper document.
func (r *reply) judge(report traverse.Report, failure error) error {
	_, refused := errors.AsType[*refusal](failure)
	_, faulty := errors.AsType[*automaton.SyntaxError](failure)
	streaming := r.out != nil
	switch {
	case refused:
		return failure
	case faulty:
		return &refusal{http.StatusBadRequest, "query", failure}
	case failure != nil && report.GapCount > 0:
		return &refusal{status: http.StatusBadGateway, cause: failure}
	case failure != nil:
		return failure
	case report.GapCount > 0 && (r.strict || streaming && !r.warned):
		return gapsError(report)
	case report.StoppedBy != "" && report.StoppedBy != "limit" && (r.strict || streaming):
		return refuse(http.StatusInternalServerError, "the result is partial: it was stopped by %s", report.StoppedBy)
	}
	return nil
}

// shownGaps is how many gaps an error names.
const shownGaps = 10

func gapsError(report traverse.Report) error {
	var list strings.Builder
	for _, gap := range report.Gaps[:min(len(report.Gaps), shownGaps)] {
		fmt.Fprintf(&list, "\n%s", results.Safe(fmt.Sprintf("%s: %s: %s", cmp.Or(gap.Node, gap.URL), gap.Reason, gap.Detail)))
	}
	return refuse(http.StatusBadGateway, "the result is partial: it has %s%s", results.Count(report.GapCount, "gap"), &list)
}

func (r *reply) verdict(prefix string, report traverse.Report) {
	header := r.x.Header()
	header.Set(prefix+headerComplete, strconv.FormatBool(report.Complete))
	header.Set(prefix+headerGapCount, strconv.Itoa(report.GapCount))
	if report.StoppedBy != "" {
		header.Set(prefix+headerStoppedBy, report.StoppedBy)
	}
	var kinds []string
	for _, note := range report.Notes {
		kinds = append(kinds, note.Kind)
	}
	if len(kinds) > 0 {
		header.Set(prefix+headerNotes, strings.Join(kinds, ", "))
	}
}

func (r *reply) Write(p []byte) (int, error) {
	if r.out != nil {
		return r.out.Write(p)
	}
	r.held.Write(p)
	if r.room < 0 || int64(r.held.Len()) <= r.room {
		return len(p), nil
	}
	return len(p), r.stream()
}

func (r *reply) stream() error {
	if !r.x.request.ProtoAtLeast(1, 1) {
		// Without chunks, a broken connection looks like the end of the body.
		return refuse(http.StatusHTTPVersionNotSupported, "a result of more than %d bytes needs HTTP/1.1", r.room)
	}
	if report := r.run.Report(); report.GapCount > 0 {
		if r.strict {
			return gapsError(report)
		}
		r.warned = true
		r.verdict("", report)
	}
	r.x.WriteHeader(http.StatusOK)
	r.out = bufio.NewWriterSize(r.x, writeSize)
	_, err := r.held.WriteTo(r.out)
	r.held = bytes.Buffer{}
	// The flush commits net/http to chunks, which the trailers need.
	return cmp.Or(err, r.out.Flush(), r.x.FlushError())
}
