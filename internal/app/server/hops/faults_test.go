package hops_test

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/traverse"
)

type edit func(w http.ResponseWriter, reply []byte) []byte

// spoiled changes each reply.
func spoiled(t *testing.T, honest http.Handler, change edit) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Del("Accept-Encoding")
		response := httptest.NewRecorder()
		honest.ServeHTTP(response, r)
		if response.Code != http.StatusOK {
			t.Errorf("the request was refused: %s", response.Body)
		}
		_, _ = w.Write(change(w, response.Body.Bytes()))
	})
}

func TestAnUnsoundReplyLeavesTheRunToSPARQL(t *testing.T) {
	replace := func(pattern, with string) edit {
		return func(_ http.ResponseWriter, reply []byte) []byte {
			return regexp.MustCompile(pattern).ReplaceAll(reply, []byte(with))
		}
	}
	entry := func(text string) edit { return replace(`"nodes":\[`, `"nodes":[`+text+`,`) }
	status := func(code int) edit {
		return func(w http.ResponseWriter, reply []byte) []byte { w.WriteHeader(code); return reply }
	}
	brokenOff := func(w http.ResponseWriter, reply []byte) []byte {
		w.Header().Set("Content-Length", "99999")
		return reply
	}
	// In the first request of this run, term 0 is :p, term 1 is a node, and label set 0 is :p forwards.
	for name, spoil := range map[string]edit{
		"empty":             replace(`(?s).+`, ""),
		"a page":            replace(`(?s).+`, "<html>Sign in</html>"),
		"cut":               replace(`\}\s*$`, ""),
		"broken off":        brokenOff,
		"endless":           func(_ http.ResponseWriter, b []byte) []byte { return append(b, bytes.Repeat([]byte(" "), 17<<20)...) },
		"status 206":        status(http.StatusPartialContent),
		"status 500":        status(http.StatusInternalServerError),
		"another version":   replace(`"version":1`, `"version":2`),
		"no nodes":          replace(`"nodes"`, `"knots"`),
		"a blank node":      replace(`\],"nodes"`, `,"_:b"],"nodes"`),
		"half a literal":    replace(`\],"nodes"`, `,"\"x"],"nodes"`),
		"a short entry":     entry("[1,0]"),
		"half an edge":      entry("[1,0,0,0]"),
		"an unknown node":   entry("[9999,0,0]"),
		"an unknown end":    entry("[1,0,1,0,9999]"),
		"a negative number": entry("[-1,0,0]"),
		"unknown labels":    entry("[1,99,0]"),
		"too many outgoing": entry("[1,0,2,0,1]"),
		"another predicate": entry("[1,0,1,1,1]"),
		"another direction": entry("[1,0,0,0,1]"),
		"a damaged summary": replace(`"gaps":\[\d+,`, `"gaps":[`),
	} {
		t.Run(name, func(t *testing.T) {
			f, q := chain(t)
			q.options.Via = route("<:p>+")
			f.members[0].search = spoiled(t, f.members[0].search, spoil)
			paths, report := q.ask(t, traverse.Options{Endpoints: f.urls()})
			if !slices.Equal(lengths(paths), []int{12}) || !report.Complete {
				t.Errorf("got the lengths %v, with the report %+v", lengths(paths), report)
			}
			if sent := f.take(); sent.requests-sent.searches < 12 {
				t.Errorf("the reply was believed: %+v", sent)
			}
		})
	}
}

func TestAServerThatPromisesMoreAndSendsNothingIsNotAskedForever(t *testing.T) {
	f, q := chain(t)
	f.members[1].search = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = w.Write([]byte(`{"version":1,"terms":[],"nodes":[],"more":true}`))
	})
	if paths, report := q.ask(t, traverse.Options{Endpoints: f.urls()}); len(paths) != 1 || !report.Complete || report.Requests > 40 {
		t.Errorf("got %d paths, with the report %+v", len(paths), report)
	}
}

func TestAServerThatDiesIsAGap(t *testing.T) {
	f, q := chain(t)
	m := f.members[1]
	dead := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) })
	m.search = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f.change(func() { m.sparql = dead })
		dead(w, r)
	})
	paths, report := q.ask(t, traverse.Options{Endpoints: f.urls(), Retries: traverse.NoRetries})
	if len(paths) > 0 || report.Complete || report.GapCount == 0 || report.Gaps[0].URL != m.url {
		t.Errorf("got %d paths, with the report %+v", len(paths), report)
	}
}

func TestSearchesCountAgainstTheBudgetOfRequests(t *testing.T) {
	f, q := chain(t)
	q.bounds.MaxRequests = 5
	if _, report := q.ask(t, traverse.Options{Endpoints: f.urls()}); report.StoppedBy != "max-requests" || f.take().requests != 5 {
		t.Errorf("the report is %+v", report)
	}
}
