// Package sparqlclient sends SELECT queries to a SPARQL endpoint through a run's client,
// and so under its budget, pace, guards and recording. It finds the method and the URL
// that the server takes.
package sparqlclient

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// longestGet keeps a URL under the 2 kB at which some gateways stop.
const longestGet = 1900

// Endpoint is one endpoint in one run. It is safe for concurrent use.
type Endpoint struct {
	http   *client.Session
	ledger *ledger.Ledger
	url    *url.URL
	api    bool

	mu         sync.Mutex
	at         *url.URL // where redirects have led
	longestGet int
	noPost     bool
}

// Open returns the endpoint at an address. Unless api is set it is treated as any link:
// robots.txt applies. Either way it may be private only if the user named its origin, and
// it gets the credentials that the user gave for that origin. An error is a [*client.Error].
func Open(c *client.Client, run *lookup.Run, address string, api bool) (*Endpoint, error) {
	u, err := weburl.ParseURL(address)
	if err != nil {
		return nil, &client.Error{Reason: source.BadURL, URL: weburl.Redact(address), Detail: err.Error()}
	}
	return New(c.Open(run.Account), run.Ledger, u, api), nil
}

// New is [Open] for a caller that has a session.
func New(session *client.Session, book *ledger.Ledger, u *url.URL, api bool) *Endpoint {
	return &Endpoint{http: session, ledger: book, url: u, api: api, at: u, longestGet: longestGet}
}

// Refusal is a failure that costs a query, not the run.
type Refusal struct {
	Cause *client.Error
	// Smaller says that a query which asks for less might succeed.
	Smaller bool
}

func (r *Refusal) Error() string { return r.Cause.Error() }
func (r *Refusal) Unwrap() error { return r.Cause }

// AsRefusal returns err as a *Refusal, or nil if it is none.
func AsRefusal(err error) *Refusal {
	r, _ := errors.AsType[*Refusal](err)
	return r
}

// Head is what a response says before its rows.
type Head struct {
	Response *client.Response
	Capped   bool // the server has reached its row cap
	Hurried  bool // the server ran out of time
}

// Send runs a query. For each attempt that gets results it calls begin, and then the
// function that begin returns with each row. An error is a [*Refusal], or ends the run.
// If divisible, a failure that a smaller query might escape is not retried as it is.
func (e *Endpoint) Send(ctx context.Context, query string, divisible bool, begin func(Head) func(bindings.Row)) error {
	begun := false
	for range client.MaxRedirects + 1 {
		req, length := e.request(query)
		req.Stream = func(resp *client.Response, body io.Reader) error {
			begun = true
			return read(resp, body, begin)
		}
		req.Divisible = divisible
		req.Final = func(status int) bool { return divisible && tooMuch(status) }
		resp, err := e.http.Exchange(ctx, req)
		var next *url.URL
		if err == nil {
			next, err = e.http.Redirect(req.URL, resp)
		}
		switch why := client.AsError(err); {
		case next != nil:
			e.moveTo(next)
		case why != nil && why.Response != nil && why.Reason != source.Throttled && e.changeMethod(req, length, why.Response.Status):
		case why != nil:
			if begun || why.Response != nil {
				e.ledger.EndpointQueries.Add(1)
			}
			return e.refusal(why, req)
		case errors.Is(err, bindings.ErrNotResults):
			return e.refusal(&client.Error{Reason: source.EndpointError, Detail: err.Error() + "; is this a SPARQL endpoint?"}, req)
		case err != nil:
			return err
		default:
			e.ledger.EndpointQueries.Add(1)
			return nil
		}
	}
	return &Refusal{Cause: client.TooManyRedirects(e.name())}
}

func (e *Endpoint) name() string { return e.http.Public(e.url.String()) }

func read(resp *client.Response, body io.Reader, begin func(Head) func(bindings.Row)) error {
	each := begin(Head{
		Response: resp,
		Capped:   resp.Header.Get("X-SPARQL-MaxRows") != "",
		Hurried:  resp.Status == http.StatusPartialContent || resp.Header.Get("X-SQL-State") == "S1TAT",
	})
	_, parameters, _ := mime.ParseMediaType(resp.Header.Get("Content-Type")) // a bad type has none
	err := bindings.Read(body, parameters["charset"], each)
	if err != nil && !errors.Is(err, bindings.ErrNotResults) {
		return &client.Error{Reason: source.Truncated, Detail: err.Error()}
	}
	return err
}

// request returns a GET for a short query, which caches on the way can keep, and
// a POST for a long one. The second result is the length of the URL for a GET.
func (e *Endpoint) request(query string) (client.Request, int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	req := client.Request{URL: e.at, API: e.api, Header: http.Header{"Accept": {bindings.Accept}}}
	form, get := "query="+url.QueryEscape(query), *e.at
	get.RawQuery = strings.TrimPrefix(get.RawQuery+"&"+form, "&")
	length := len(get.String())
	if length <= e.longestGet || e.noPost {
		req.URL = &get
	} else {
		req.Body = []byte(form)
		req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	return req, length
}

// moveTo sends this query and all later ones to where a redirect leads. Following
// it as a browser would loses the body of a POST, and doubles the requests.
func (e *Endpoint) moveTo(next *url.URL) {
	moved := *next
	moved.RawQuery = strings.Join(slices.DeleteFunc(strings.Split(next.RawQuery, "&"), func(parameter string) bool {
		return strings.HasPrefix(parameter, "query=")
	}), "&")
	e.mu.Lock()
	defer e.mu.Unlock()
	e.at = &moved
}

// changeMethod reports whether a status is about the method, and the other one is worth a try.
func (e *Endpoint) changeMethod(req client.Request, length, status int) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	wrongMethod := status == http.StatusMethodNotAllowed || status == http.StatusNotImplemented
	switch {
	case req.Body != nil && wrongMethod && e.longestGet > 0:
		e.noPost = true
	case req.Body == nil && !e.noPost && wrongMethod:
		e.longestGet = 0
	case req.Body == nil && !e.noPost && status == http.StatusRequestURITooLong:
		e.longestGet = min(e.longestGet, length/2)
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

// timedOut reports whether a response may be a timeout in the guise of throttling: QLever
// reports one as 429 and RDF4J as 503. A server that names a wait does mean to throttle.
func timedOut(resp *client.Response) bool {
	return (resp.Status == http.StatusTooManyRequests || resp.Status == http.StatusServiceUnavailable) && resp.Header.Get("Retry-After") == ""
}

func (e *Endpoint) refusal(why *client.Error, req client.Request) *Refusal {
	r := &Refusal{Cause: &client.Error{Reason: why.Reason, URL: e.name(), Detail: why.Detail}}
	if why.Response == nil {
		// Virtuoso drops the connection on a URL that is too long for it.
		dropped := why.Reason == source.Unreachable && len(req.URL.RawQuery) > longestGet
		r.Smaller = dropped || slices.Contains([]string{source.Timeout, source.Truncated, source.TooLarge}, why.Reason)
		return r
	}
	r.Smaller = tooMuch(why.Response.Status) || timedOut(why.Response)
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
