package cli_test

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/cli"
)

func TestServe(t *testing.T) {
	t.Setenv("LDWALK_TOKEN", "sesame")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	out, in := io.Pipe()
	var log bytes.Buffer
	status := make(chan int, 1)
	go func() {
		defer in.Close()
		status <- cli.Run(ctx, []string{"serve", "--demo", "--listen=127.0.0.1:0", "--limit=2", "--log=json"}, nil, in, &log)
	}()
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatalf("%v: %s", err, &log)
	}
	endpoint := strings.TrimSuffix(line[strings.LastIndex(line, "http://"):], ")\n")
	for user, want := range map[string]string{"": "401 Unauthorized", "me:sesame@": "200 OK server-limit"} {
		response, err := http.PostForm(strings.Replace(endpoint, "//", "//"+user, 1), url.Values{"query": {"SELECT * { bib:Raft dct:subject/skos:broader* ?x }"}})
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if got := strings.TrimSpace(response.Status + " " + response.Header.Get("Ldwalk-Stopped-By")); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	interrupt()
	if got := <-status; got != 0 || !strings.Contains(log.String(), `"outcome":"partial","answers":2`) {
		t.Errorf("status %d, and the log:\n%s", got, &log)
	}
}
