package fetch_test

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/ldwalk/ldwalk/fetch"
)

func show(client *fetch.Client, url string) {
	resp, err := (&http.Client{Transport: client}).Get(url)
	if err != nil {
		log.Fatal(err)
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(resp.Body)
	fmt.Println(resp.Status, string(body))
}

// A Client can be the transport of any program's http.Client. This one waits out a
// server that is busy at first.
func Example() {
	busy := true
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if fmt.Println("asked for", r.URL.Path); r.URL.Path == "/data" && busy {
			busy = false
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		fmt.Fprint(w, "hello")
	}))
	defer server.Close()

	client, err := fetch.New(fetch.Options{Contact: "me@example.org"})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	show(client, server.URL+"/data")
	// Output:
	// asked for /robots.txt
	// asked for /data
	// asked for /data
	// 200 OK hello
}

// A Transport of your own decides how connections are made, and whom to trust.
func ExampleOptions_transport() {
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "over TLS") }))
	defer server.Close()

	client, err := fetch.New(fetch.Options{Transport: server.Client().Transport})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	show(client, server.URL)
	// Output: 200 OK over TLS
}

// What one client records, another replays when the server has gone.
func ExampleOptions_replay() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "once") }))
	dir, _ := os.MkdirTemp("", "fixture")
	defer os.RemoveAll(dir)
	file := filepath.Join(dir, "run.warc.gz")

	for _, options := range []fetch.Options{{Record: file}, {Replay: file}} {
		client, err := fetch.New(options)
		if err != nil {
			panic(err)
		}
		show(client, server.URL)
		client.Close()
		server.Close()
	}
	// Output:
	// 200 OK once
	// 200 OK once
}
