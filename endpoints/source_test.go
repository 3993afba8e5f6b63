package endpoints_test

import (
	"testing"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/endpoints"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/source/sourcetest"
)

func TestTheSourcesKeepTheContract(t *testing.T) {
	triples := randomGraph(4, 12, 60)
	url := testendpoint.Start(t, triples, testendpoint.Options{MaxRows: 10}).URL
	if err := sourcetest.Check(t.Context(), public(t, url), triples); err != nil {
		t.Errorf("an endpoint: %v", err)
	}
	client, err := fetch.New(fetch.Options{Mirrors: testweb.Start(t, triples, testweb.Options{Incoming: noIncoming}).Mirrors()})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	documents, err := deref.New(client, deref.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, mode := range []endpoints.Mode{endpoints.Auto, endpoints.Cheapest} {
		web, err := endpoints.WithFallbacks(documents, endpoints.Options{Fallbacks: map[string][]string{"http://a.example/": {url}}, Mode: mode})
		if err == nil {
			err = sourcetest.Check(t.Context(), web, triples)
		}
		if err != nil {
			t.Errorf("fallbacks in mode %s: %v", mode, err)
		}
	}
}
