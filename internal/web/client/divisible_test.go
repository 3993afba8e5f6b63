package client_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

func TestADivisibleRequestIsRetriedOnlyWhereLessWouldNotHelp(t *testing.T) {
	for fault, want := range map[testweb.Fault]int{testweb.CutShort: 1, testweb.Reset: 3, testweb.Broken: 3} {
		web := testweb.Start(t, testweb.Turtle(t, ":a :p :b ."), testweb.Options{Fault: func(string, int) testweb.Fault { return fault }})
		httpClient, err := client.New(client.Config{PerHost: 1, Retries: 2, Mirrors: web.Mirrors()})
		if err != nil {
			t.Fatal(err)
		}
		u, _ := weburl.ParseURL("http://a.example/a")
		session := httpClient.Open(lookup.NewAccount(&ledger.Ledger{}, 1))
		_, err = session.Exchange(context.Background(), client.Request{URL: u, API: true, Divisible: true})
		if got := len(web.Log()); client.AsError(err) == nil || got != want {
			t.Errorf("fault %d: %d requests, want %d; error %v", fault, got, want, err)
		}
	}
}

func TestADivisibleRequestThatIsThrottledComesBackUnlessToldWhenToRetry(t *testing.T) {
	for retryAfter, want := range map[string]int{"": 1, "0": 3} {
		web := testweb.Start(t, nil, testweb.Options{})
		web.Handle("http://a.example/a", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", retryAfter)
			w.WriteHeader(http.StatusServiceUnavailable)
		})
		httpClient, err := client.New(client.Config{PerHost: 1, Retries: 2, Mirrors: web.Mirrors()})
		if err != nil {
			t.Fatal(err)
		}
		u, _ := weburl.ParseURL("http://a.example/a")
		_, err = httpClient.Open(lookup.NewAccount(&ledger.Ledger{}, 1)).Exchange(t.Context(), client.Request{URL: u, API: true, Divisible: true})
		if why := client.AsError(err); why == nil || why.Response == nil || len(web.Log()) != want {
			t.Errorf("Retry-After %q: %d requests, error %v", retryAfter, len(web.Log()), err)
		}
	}
}
