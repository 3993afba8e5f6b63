package selects

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// longestGet keeps a URL under the 2 kB at which some gateways stop.
const longestGet = 1900

// row is the terms of a result's row. Each query uses some of them.
type row struct {
	slot                int      // ?i, until assign has made it the slot
	node, predicate, to rdf.Term // ?n ?p ?x
	count               int      // ?c
	blank               rdf.Term // ?b, which is the subject of ?q ?o or the object of ?s ?q
	triple              rdf.Triple
}

// result is one response.
type result struct {
	rows     []row // without the end mark
	size     int   // with it
	ended    bool  // the end mark came
	endsLast bool  // as the last row
	capped   bool  // the server says that it has reached its row cap
	hurried  bool  // the server ran out of time
	private  bool
	fault    string // why the response could not be read to its end
}

// send runs a query. Its error is a *protocol.Refusal, or ends the run. If
// divisible, a failure that a smaller query might escape is not retried as it is. With
// a refusal come the rows before it, if the response had begun.
func (t *Transport) send(ctx context.Context, query string, divisible bool) (*result, error) {
	var res *result
	for range client.MaxRedirects + 1 {
		req, target := t.request(query)
		req.Stream = func(resp *client.Response, body io.Reader) (err error) {
			res, err = t.read(resp, body)
			return err
		}
		req.Divisible = divisible
		req.Final = func(status int) bool { return divisible && tooMuch(status) }
		resp, err := t.HTTP.Exchange(ctx, req)
		var next *url.URL
		if err == nil {
			next, err = t.HTTP.Redirect(req.URL, resp)
		}
		switch why := client.AsError(err); {
		case next != nil:
			t.moveTo(next)
		case why != nil && why.Response != nil && why.Reason != source.Throttled && t.changeMethod(req, target, why.Response.Status):
		case why != nil:
			if res != nil || why.Response != nil {
				t.Ledger.EndpointQueries.Add(1)
			}
			return res, refusal(why, req)
		case errors.Is(err, bindings.ErrNotResults):
			return nil, &protocol.Refusal{Cause: &client.Error{Reason: source.EndpointError, Detail: err.Error() + "; is this a SPARQL endpoint?"}}
		case err != nil:
			return nil, err
		default:
			t.Ledger.EndpointQueries.Add(1)
			return res, nil
		}
	}
	return nil, &protocol.Refusal{Cause: client.TooManyRedirects("")}
}

// request returns a GET for a short query, which caches on the way can keep, and
// a POST for a long one. The second result is the length of the URL for a GET.
func (t *Transport) request(query string) (client.Request, int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	req := client.Request{URL: t.at, API: t.API, Header: http.Header{"Accept": {bindings.Accept}}}
	form, get := "query="+url.QueryEscape(query), *t.at
	get.RawQuery = strings.TrimPrefix(get.RawQuery+"&"+form, "&")
	length := len(get.String())
	if length <= t.longestGet || t.noPost {
		req.URL = &get
	} else {
		req.Body = []byte(form)
		req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	return req, length
}

// moveTo sends this query and all later ones to where a redirect leads. Following
// it as a browser would loses the body of a POST, and doubles the requests.
func (t *Transport) moveTo(next *url.URL) {
	moved := *next
	moved.RawQuery = strings.Join(slices.DeleteFunc(strings.Split(next.RawQuery, "&"), func(parameter string) bool {
		return strings.HasPrefix(parameter, "query=")
	}), "&")
	t.mu.Lock()
	defer t.mu.Unlock()
	t.at = &moved
}

// changeMethod reports whether a status is about the method, and the other one is worth a try.
func (t *Transport) changeMethod(req client.Request, length, status int) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	wrongMethod := status == http.StatusMethodNotAllowed || status == http.StatusNotImplemented
	switch {
	case req.Body != nil && wrongMethod && t.longestGet > 0:
		t.noPost = true
	case req.Body == nil && !t.noPost && wrongMethod:
		t.longestGet = 0
	case req.Body == nil && !t.noPost && status == http.StatusRequestURITooLong:
		t.longestGet = min(t.longestGet, length/2)
	default:
		return false
	}
	return true
}

// tooMuch reports whether a status may mean that a query was too long or too costly.
func tooMuch(status int) bool {
	return slices.Contains([]int{
		http.StatusBadRequest, http.StatusRequestTimeout, http.StatusRequestEntityTooLarge, http.StatusRequestURITooLong,
		http.StatusRequestHeaderFieldsTooLarge, http.StatusInternalServerError, http.StatusBadGateway, http.StatusGatewayTimeout,
	}, status)
}

func refusal(why *client.Error, req client.Request) *protocol.Refusal {
	r := &protocol.Refusal{Cause: &client.Error{Reason: why.Reason, Detail: why.Detail}}
	if why.Response == nil {
		// Virtuoso drops the connection on a URL that is too long for it.
		dropped := why.Reason == source.Unreachable && len(req.URL.RawQuery) > longestGet
		r.Smaller = dropped || slices.Contains([]source.Reason{source.Timeout, source.Truncated, source.TooLarge}, why.Reason)
		return r
	}
	r.Smaller = tooMuch(why.Response.Status)
	if words := serverWords(why.Response.Body); words != "" {
		r.Cause.Detail += ": " + words
	}
	return r
}

// serverWords returns the start of an error message, unless it is a web page.
func serverWords(body []byte) string {
	var structured struct{ Exception, Message string }
	text := string(body)
	if json.Unmarshal(body, &structured) == nil {
		text = structured.Exception + structured.Message
	}
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	if strings.HasPrefix(line, "<") {
		return ""
	}
	return fmt.Sprintf("%.200s", strings.ToValidUTF8(strings.TrimSpace(line), "\uFFFD"))
}

// read takes in a 2xx response. It returns a result even with an error.
func (t *Transport) read(resp *client.Response, body io.Reader) (*result, error) {
	res := &result{
		private: resp.Private,
		capped:  resp.Header.Get("X-SPARQL-MaxRows") != "",
		hurried: resp.Status == http.StatusPartialContent || resp.Header.Get("X-SQL-State") == "S1TAT",
	}
	if t.Heard != nil {
		t.Heard(resp.Header)
	}
	var misfit bindings.Row
	_, parameters, _ := mime.ParseMediaType(resp.Header.Get("Content-Type")) // a bad type has none
	err := bindings.Read(body, parameters["charset"], func(terms bindings.Row) {
		r, ok := t.row(terms)
		res.size++
		switch res.endsLast = ok && r.slot == endSlot; {
		case !ok:
			misfit = maps.Clone(terms)
		case res.endsLast:
			res.ended = true
		default:
			res.rows = append(res.rows, r)
		}
	})
	t.Ledger.Triples.Add(int64(len(res.rows)))
	switch {
	case errors.Is(err, bindings.ErrNotResults):
		return res, err
	case err != nil:
		return res, &client.Error{Reason: source.Truncated, Detail: err.Error()}
	case misfit != nil:
		return res, misfitError(misfit)
	}
	return res, nil
}

func misfitError(what any) *client.Error {
	return &client.Error{Reason: source.EndpointError, Detail: fmt.Sprintf("a row does not fit the query: %.200s", fmt.Sprint(what))}
}

func (t *Transport) row(terms bindings.Row) (r row, ok bool) {
	node := func(name string) rdf.Term {
		term := terms[name]
		if term.Kind() != rdf.KindLiteral && nodeIDLabel.MatchString(term.Value()) {
			return t.Blanks.Node(protocol.Named, strings.TrimPrefix(term.Value(), nodeID))
		}
		return term
	}
	if r.blank = node("b"); !r.blank.IsZero() {
		far, inverse := node("o"), terms["o"].IsZero()
		if inverse {
			far = node("s")
		}
		r.triple = protocol.Triple(r.blank, terms["q"], inverse, far)
		return r, terms["q"].Kind() == rdf.KindIRI && !far.IsZero()
	}
	var err error
	if r.slot, err = strconv.Atoi(terms["i"].Value()); err != nil || r.slot == endSlot {
		return r, err == nil
	}
	r.node, r.predicate, r.to = node("n"), terms["p"], node("x")
	if count, counted := terms["c"]; counted {
		r.count, err = strconv.Atoi(count.Value())
	}
	return r, err == nil && r.slot >= 0 && r.predicate.Kind() == rdf.KindIRI
}
