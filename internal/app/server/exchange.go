package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/traverse"
)

// contentPolicy lets a page load its own scripts and styles and call its own server, and no more.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// statusClientLeft is for logs and metrics alone; the number is nginx's.
const statusClientLeft = 499

// exchange is one request and its response.
type exchange struct {
	http.ResponseWriter
	request *http.Request
	status  int // 0 until the headers have gone
	bytes   int
	report  *traverse.Report // of the run, if there was one
}

func (x *exchange) WriteHeader(status int) {
	if x.status == 0 {
		x.status = status
		x.ResponseWriter.WriteHeader(status)
	}
}

func (x *exchange) Write(p []byte) (int, error) {
	x.status = cmp.Or(x.status, http.StatusOK)
	x.extend()
	n, err := x.ResponseWriter.Write(p)
	x.bytes += n
	return n, err
}

// FlushError serves [http.ResponseController].
func (x *exchange) FlushError() error {
	x.extend()
	return http.NewResponseController(x.ResponseWriter).Flush()
}

// extend gives the client time for the next write. One that stops reading would
// otherwise keep its place for good.
func (x *exchange) extend() {
	_ = http.NewResponseController(x.ResponseWriter).SetWriteDeadline(time.Now().Add(patience)) // on a dead connection the write fails too
}

func (x *exchange) allow(methods ...string) error {
	if slices.Contains(methods, x.request.Method) {
		return nil
	}
	x.Header().Set("Allow", strings.Join(methods, ", "))
	return refuse(http.StatusMethodNotAllowed, "this path takes %s", strings.Join(methods, " or "))
}

// refusal is an error with its HTTP status.
type refusal struct {
	status    int
	parameter string // the one at fault, if any
	cause     error
}

func (r *refusal) Error() string { return r.cause.Error() }
func (r *refusal) Unwrap() error { return r.cause }

func refuse(status int, format string, args ...any) error {
	return &refusal{status: status, cause: fmt.Errorf(format, args...)}
}

// observed makes a route an http.Handler, with the headers of every response, a log record and metrics.
func (s *server) observed(route string, h handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		x, began := &exchange{ResponseWriter: w, request: r}, time.Now()
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cache-Control", "no-store")
		err := h(x)
		broken := err != nil && x.status != 0
		switch cause := context.Cause(r.Context()); {
		case err == nil, broken:
		case errors.Is(cause, errShutdown):
			x.fail(&refusal{status: http.StatusServiceUnavailable, cause: cause})
		case cause != nil:
			x.status, broken = statusClientLeft, true
		default:
			x.fail(err)
		}
		x.status = cmp.Or(x.status, http.StatusOK)
		s.metrics.count(route, x, time.Since(began))
		s.log(x, time.Since(began), err)
		if broken {
			panic(http.ErrAbortHandler) // the only way left to say that the body is not whole
		}
		x.extend()
	})
}

// fail sends an error: as JSON from the API, and as text elsewhere.
func (x *exchange) fail(err error) {
	r, ok := errors.AsType[*refusal](err)
	if !ok {
		r = &refusal{status: http.StatusInternalServerError}
	}
	if r.status == http.StatusServiceUnavailable {
		x.Header().Set("Retry-After", "1")
	}
	if !strings.HasPrefix(x.request.URL.Path, "/api/") {
		http.Error(x, err.Error(), r.status)
		return
	}
	body := struct {
		Error     string `json:"error"`
		Parameter string `json:"parameter,omitempty"`
		Offset    *int   `json:"offset,omitempty"`
	}{Error: err.Error(), Parameter: r.parameter}
	if fault, ok := errors.AsType[*automaton.SyntaxError](err); ok {
		body.Error = fault.Message
		body.Offset = new(utf8.RuneCountInString(fault.Text[:min(max(fault.Offset, 0), len(fault.Text))]))
	}
	x.Header().Set("Content-Type", "application/json")
	x.WriteHeader(r.status)
	_ = results.EncodeJSON(x, body) // nobody is left to tell
}

// log leaves out the question, and the message of a refusal, which may quote it:
// either can hold a client's password.
func (s *server) log(x *exchange, took time.Duration, err error) {
	r, level := x.request, slog.LevelInfo
	fields := []any{"method", r.Method, "path", r.URL.Path, "status", x.status, "bytes", x.bytes, "ms", took.Milliseconds(), "client", r.RemoteAddr}
	switch {
	case x.report != nil:
		fields = append(fields, "outcome", x.outcome(), "answers", x.report.Answers, "requests", x.report.Requests,
			"gaps", x.report.GapCount, "stopped_by", x.report.StoppedBy)
	case x.status < http.StatusBadRequest && s.Routes[r.URL.Path] == nil:
		level = slog.LevelDebug
	}
	if err != nil && x.status == http.StatusInternalServerError {
		level, fields = slog.LevelError, append(fields, "error", err.Error())
	}
	s.Log.Log(r.Context(), level, "request", fields...)
}

// outcome sums up the report in a word.
func (x *exchange) outcome() string {
	switch r := x.report; {
	case r.Complete:
		return "complete"
	case r.Error != "":
		return "failed"
	case r.StoppedBy == "interrupt":
		return "cancelled"
	}
	return "partial"
}
