// Package testendpoint gives tests endpoints on loopback: one in the process, with
// a log and the quirks of real servers, and launchers for Virtuoso and the Linked
// Data Fragments server.
package testendpoint

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	_ "github.com/ldwalk/ldwalk/internal/dev/testweb" // keeps every client on loopback

	"github.com/ldwalk/ldwalk/internal/demo/endpoint"
	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/rdf"
)

// Options are the quirks of an endpoint. The zero value has none.
type Options struct {
	// MaxRows cuts each result at so many rows, with X-SPARQL-MaxRows unless Silent.
	MaxRows int
	Silent  bool
	// MaxSorted refuses ORDER BY where OFFSET and LIMIT add up to more, as Virtuoso does.
	MaxSorted int
	// Shuffle gives the rows of a query without ORDER BY in another order each time.
	Shuffle bool
	// MaxURL refuses a longer request URI with 414.
	MaxURL int
	// MaxValues refuses a query with more rows of VALUES with 400.
	MaxValues int
	// NoPost refuses POST with 405.
	NoPost bool
	// XML answers in XML, whatever is accepted.
	XML bool
	// Respell, if set, changes each term of a result.
	Respell func(rdf.Term) rdf.Term
	// Rewrite, if set, changes each query before it is answered.
	Rewrite func(query string) string
	// Header goes with each result.
	Header http.Header
	// DieAfter, if not 0, is the number of requests after which it acts as after Die.
	DieAfter int
	// Fault says what goes wrong with a request. It is called concurrently.
	Fault func(Request) Fault
}

// Fault is a way for a query to go wrong.
type Fault int

// The faults. Those that cut a result send half of its rows.
const (
	None       Fault = iota
	Broken           // 500
	Stall            // nothing, until the client gives up
	StackTrace       // 200, and a Java stack trace in the middle of the JSON
	Anytime          // 200, cut, with X-SQL-State: S1TAT
	Partial          // 206, cut
	Unmarked         // 200, cut, with no sign of it
	Status429        // as QLever times out
	Status503        // as RDF4J does
	Forbidden        // 403
)

var statuses = map[Fault]int{Status429: http.StatusTooManyRequests, Status503: http.StatusServiceUnavailable, Forbidden: http.StatusForbidden}

// Request is one entry in the log.
type Request struct {
	Number int // from 0
	Method string
	URI    string
	Header http.Header
	Query  string
	// Asks are the rows of VALUES in a query of ldwalk's. A probe has none, nor has
	// a query that only checks whether a row lies beyond the last result.
	Asks []Ask
}

// Ask is a node that a query asks about.
type Ask struct {
	Node    string // as the query writes it
	Inverse bool
	// Predicates is as the query lists them, after "!" if they are left out. "!" alone is all.
	Predicates string
}

// Endpoint is a SPARQL endpoint. Its blank nodes have new labels in each response.
type Endpoint struct {
	// URL is where Start serves it.
	URL string

	options Options
	data    *endpoint.Endpoint
	mu      sync.Mutex
	log     []Request
	dead    bool
}

// New returns an endpoint to be served as a handler.
func New(triples []rdf.Triple, o Options) *Endpoint {
	return &Endpoint{options: o, data: endpoint.New(triples)}
}

// Start serves an endpoint until the test ends.
func Start(t testing.TB, triples []rdf.Triple, o Options) *Endpoint {
	e := New(triples, o)
	server := httptest.NewServer(e)
	t.Cleanup(server.Close)
	e.URL = server.URL + "/sparql"
	return e
}

// Log returns the requests so far, in the order in which they came.
func (e *Endpoint) Log() []Request {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.log)
}

// Die makes the endpoint drop the connection of every later request.
func (e *Endpoint) Die() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.dead = true
}

var (
	branchPattern = regexp.MustCompile(`VALUES \?n \{ (.*?) \} (?:VALUES \?p \{ (.*?) \} )?(\?\w+) \?p \?\w+ \.(?: FILTER\(\?p NOT IN \((.*?)\)\))?`)
	termPattern   = regexp.MustCompile(`<[^>]*>|"(?:[^"\\]|\\.)*"(?:@[a-zA-Z0-9-]+|\^\^<[^>]*>)?`)
	slicePattern  = regexp.MustCompile(`(?: OFFSET (\d+))? LIMIT (\d+)$`)
)

func asks(query string) (all []Ask) {
	if _, offset, limit := cutSlice(query); offset > 0 && limit == 1 || strings.Contains(query, "COUNT(*)") {
		return nil
	}
	for _, branch := range branchPattern.FindAllStringSubmatch(query, -1) {
		predicates := branch[2]
		if predicates == "" {
			predicates = "!" + branch[4]
		}
		for _, node := range termPattern.FindAllString(branch[1], -1) {
			all = append(all, Ask{Node: node, Inverse: branch[3] != "?n", Predicates: predicates})
		}
	}
	return all
}

func (e *Endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	o, query := e.options, r.FormValue("query")
	req := Request{Method: r.Method, URI: r.RequestURI, Header: r.Header, Query: query, Asks: asks(query)}
	e.mu.Lock()
	req.Number = len(e.log)
	e.log = append(e.log, req)
	dead := e.dead || o.DieAfter > 0 && req.Number >= o.DieAfter
	e.mu.Unlock()
	fault := None
	if o.Fault != nil {
		fault = o.Fault(req)
	}
	switch _, offset, limit := cutSlice(query); {
	case dead:
		panic(http.ErrAbortHandler)
	case fault == Stall:
		<-r.Context().Done()
	case fault == Broken:
		http.Error(w, "the query failed", http.StatusInternalServerError)
	case statuses[fault] != 0:
		http.Error(w, "the query was not run to its end", statuses[fault])
	case o.MaxURL > 0 && len(r.RequestURI) > o.MaxURL:
		w.WriteHeader(http.StatusRequestURITooLong)
	case o.NoPost && r.Method == http.MethodPost:
		w.WriteHeader(http.StatusMethodNotAllowed)
	case o.MaxValues > 0 && len(req.Asks) > o.MaxValues:
		http.Error(w, "Error SP030: Too many arguments for standard built-in function", http.StatusBadRequest)
	case o.MaxSorted > 0 && strings.Contains(query, "ORDER BY") && offset+limit > o.MaxSorted:
		http.Error(w, "Error SR353: Sorted TOP clause specifies more rows to sort than are allowed", http.StatusInternalServerError)
	default:
		e.answer(w, r, req, fault)
	}
}

// cutSlice takes OFFSET and LIMIT off a query. With none, limit is 0.
func cutSlice(query string) (bare string, offset, limit int) {
	m := slicePattern.FindStringSubmatch(query)
	if m == nil {
		return query, 0, 0
	}
	offset, _ = strconv.Atoi(m[1]) // none is 0
	limit, _ = strconv.Atoi(m[2])
	return strings.TrimSuffix(query, m[0]), offset, limit
}

func (e *Endpoint) answer(w http.ResponseWriter, r *http.Request, req Request, fault Fault) {
	o := e.options
	query, offset, limit := cutSlice(req.Query)
	if o.Rewrite != nil {
		query = o.Rewrite(query)
	}
	variables, rows, err := e.data.Select(r.Context(), query)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if o.Shuffle && !strings.Contains(query, "ORDER BY") {
		rand.New(rand.NewPCG(1, uint64(req.Number))).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	}
	if rows = rows[min(offset, len(rows)):]; limit > 0 {
		rows = rows[:min(limit, len(rows))]
	}
	if o.MaxRows > 0 && len(rows) >= o.MaxRows {
		if rows = rows[:o.MaxRows]; !o.Silent {
			w.Header().Set("X-SPARQL-MaxRows", strconv.Itoa(o.MaxRows))
		}
	}
	if fault != None {
		rows = rows[:len(rows)/2]
	}
	relabel(rows)
	for i := 0; o.Respell != nil && i < len(rows); i++ {
		for name, term := range rows[i] {
			rows[i][name] = o.Respell(term)
		}
	}
	maps.Copy(w.Header(), o.Header)
	body, format := bindings.JSON(variables, rows), "json"
	if o.XML {
		body, format = xmlResults(rows), "xml"
	}
	w.Header().Set("Content-Type", "application/sparql-results+"+format)
	switch fault {
	case StackTrace:
		body = append(bytes.TrimSuffix(body, []byte("]}}")), "SPARQL-QUERY: queryStr=\njava.util.concurrent.TimeoutException\n\tat java.util.concurrent.FutureTask.get\n"...)
	case Anytime:
		w.Header().Set("X-SQL-State", "S1TAT")
	case Partial:
		w.WriteHeader(http.StatusPartialContent)
	}
	_, _ = w.Write(body)
}

// relabel numbers the blank nodes of a result from 0, as most servers do.
func relabel(rows []bindings.Row) {
	labels := map[rdf.Term]rdf.Term{}
	for _, row := range rows {
		for name, term := range row {
			if term.Kind() != rdf.KindBlank {
				continue
			}
			if labels[term].IsZero() {
				labels[term] = rdf.Blank(fmt.Sprint("b", len(labels)))
			}
			row[name] = labels[term]
		}
	}
}

func xmlResults(rows []bindings.Row) []byte {
	escape := func(s string) string {
		var b strings.Builder
		_ = xml.EscapeText(&b, []byte(s)) // a Builder cannot fail
		return b.String()
	}
	b := []byte(xml.Header + `<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head/><results>`)
	for _, row := range rows {
		b = append(b, "<result>"...)
		for name, t := range row {
			element, attribute := map[rdf.Kind]string{rdf.KindIRI: "uri", rdf.KindBlank: "bnode", rdf.KindLiteral: "literal"}[t.Kind()], ""
			if t.Language() != "" {
				attribute = ` xml:lang="` + t.Language() + `"`
			} else if t.Kind() == rdf.KindLiteral {
				attribute = ` datatype="` + escape(t.Datatype()) + `"`
			}
			b = fmt.Appendf(b, `<binding name="%s"><%s%s>%s</%[2]s></binding>`, name, element, attribute, escape(t.Value()))
		}
		b = append(b, "</result>\n"...)
	}
	return append(b, "</results></sparql>"...)
}
