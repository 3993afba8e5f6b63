package cache_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/ldwalk/ldwalk/cache"
	"github.com/ldwalk/ldwalk/fetch"
)

// A client with a cache asks once for what the server lets it keep.
func Example() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Println("asked for", r.URL.Path)
		if r.URL.Path == "/changing" {
			w.Header().Set("Cache-Control", "no-store")
		}
	}))
	defer server.Close()
	dir, _ := os.MkdirTemp("", "cache")
	defer os.RemoveAll(dir)

	store, err := cache.Open(cache.Options{Dir: dir})
	if err != nil {
		panic(err)
	}
	client, err := fetch.New(fetch.Options{Cache: store, IgnoreRobots: true})
	if err != nil {
		panic(err)
	}
	for _, path := range []string{"/lasting", "/changing", "/lasting", "/changing"} {
		if resp, err := (&http.Client{Transport: client}).Get(server.URL + path); err == nil {
			resp.Body.Close()
		}
	}
	client.Close()
	store.Close()

	usage, _ := cache.Inspect(dir)
	fmt.Println(usage.Entries, "entry")
	// Output:
	// asked for /lasting
	// asked for /changing
	// asked for /changing
	// 1 entry
}
