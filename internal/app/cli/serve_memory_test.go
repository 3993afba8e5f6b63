//go:build linux && !race

package cli_test

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"strings"
	"sync"
	"testing"
)

// tenValues has ten billion rows, of ten variables.
func tenValues() string {
	var text strings.Builder
	for i := range 10 {
		fmt.Fprintf(&text, "VALUES ?v%d { 0 1 2 3 4 5 6 7 8 9 } ", i)
	}
	return text.String()
}

func TestNoQueryKillsAServerUnderACap(t *testing.T) {
	t.Parallel()
	// The kernel refuses the process more than 250 MB of data, and Go then ends it.
	cmd := exec.CommandContext(t.Context(), "sh", "-c", "ulimit -d 250000 && exec ldwalk serve --demo --listen 127.0.0.1:0 --max-queries 7 --log off")
	var stderr strings.Builder
	cmd.Stderr, cmd.Env = &stderr, append(cmd.Environ(), "GOMAXPROCS=2")
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if _ = cmd.Wait(); t.Failed() { // the end of the test has killed it
			t.Logf("the server said: %.2000s", &stderr)
		}
	})
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	endpoint := strings.TrimSuffix(line[strings.LastIndex(line, "http://"):], ")\n")
	stoppedBy := func(query string) string {
		request, _ := http.NewRequest(http.MethodPost, endpoint, strings.NewReader(query))
		request.Header = http.Header{"Content-Type": {"application/sparql-query"}, "Accept": {"text/csv"}}
		resp, err := http.DefaultClient.Do(request)
		if err != nil {
			return err.Error()
		}
		defer resp.Body.Close()
		if _, err := io.Copy(io.Discard, resp.Body); err != nil || resp.StatusCode != http.StatusOK {
			return fmt.Sprint(resp.Status, err)
		}
		return resp.Header.Get("Ldwalk-Stopped-By") + resp.Trailer.Get("Ldwalk-Stopped-By")
	}
	doubling := `BIND("0123456789" AS ?s0) `
	for i := range 40 {
		doubling += fmt.Sprintf("BIND(CONCAT(?s%d, ?s%[1]d) AS ?s%d) ", i, i+1)
	}
	tenfold := `"aaaaaaaaaa"`
	for range 12 {
		tenfold = "REPLACE(" + tenfold + `, "a", "aaaaaaaaaa")`
	}
	const all, small = "?v0 ?v1 ?v2 ?v3 ?v4 ?v5 ?v6 ?v7 ?v8 ?v9", "SELECT * { bib:Raft dct:subject/skos:broader* ?x }"
	var clients sync.WaitGroup
	for query, want := range map[string]string{
		"SELECT * { " + tenValues() + "} ORDER BY ?v9":                                       "max-memory",
		"SELECT (COUNT(*) AS ?n) { " + tenValues() + "} GROUP BY " + all:                     "max-memory",
		"SELECT (COUNT(DISTINCT *) AS ?n) { " + tenValues() + "}":                            "max-memory",
		"SELECT (GROUP_CONCAT(STR(?v0); separator='--------') AS ?n) { " + tenValues() + "}": "max-memory",
		"SELECT (STRLEN(?s40) AS ?n) { " + doubling + "}":                                    "max-memory",
		"SELECT (STRLEN(" + tenfold + ") AS ?n) {}":                                          "max-memory",
		small: "",
	} {
		clients.Go(func() {
			if got := stoppedBy(query); got != want {
				t.Errorf("%.60s…: stopped by %q, want %q", query, got, want)
			}
		})
	}
	clients.Wait()
	if got := stoppedBy(small); got != "" {
		t.Errorf("afterwards: %s", got)
	}
}
