package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

const (
	bareCommand = "-bare-client"
	connections = 16
	rounds      = 3
)

// throughput runs the two largest queries with no latency, beside a client that only fetches their URLs.
func (b *bench) throughput() (*table, error) {
	t := newTable("query", "documents", "ldwalk, documents/s", "bare client, documents/s", "ratio", "peak resident")
	for _, name := range []string{"coactors", "bacon"} {
		if err := b.race(t, b.query(name)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (b *bench) race(t *table, q testweb.Query) error {
	web, err := b.serve(q, nil)
	if err != nil {
		return err
	}
	_, _, err = ask(web, q, traverse.Search{})
	needed := web.Log()
	if web.Close(); err != nil {
		return err
	}
	args, mirrors := []string{q.Start.String(), q.Path, "--no-paths"}, map[string]string{}
	for _, name := range q.Graphs {
		origin, bodies := "http://"+name+".example", map[string][]byte{}
		for _, hit := range needed {
			if path, ok := strings.CutPrefix(hit.URL, origin); ok && hit.Document {
				triples, _ := b.sites[name].Document(hit.URL)
				bodies[path] = site.NTriples(triples)
			}
		}
		server := lightServer(func(path string) []byte { return bodies[path] })
		defer server.Close()
		args, mirrors[origin] = append(args, "--map="+origin+"="+server.URL), server.URL
	}
	var urls []string
	for _, hit := range needed {
		if hit.Document {
			urls = append(urls, onLoopback(mirrors, hit.URL))
		}
	}
	list := filepath.Join(b.scratch, "urls")
	if err := os.WriteFile(list, []byte(strings.Join(urls, "\n")), 0o600); err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}

	var ours, bare []time.Duration
	peak := 0
	for range rounds {
		u, err := b.command(len(urls), args...)
		if err != nil {
			return err
		}
		ours, peak = append(ours, u.wall), max(peak, u.peak)
		if u, err = watch(exec.Command(self, bareCommand, list)); err != nil {
			return err
		}
		bare = append(bare, u.wall)
	}
	median := func(times []time.Duration) time.Duration { slices.Sort(times); return times[len(times)/2] }
	perSecond := func(d time.Duration) int { return int(float64(len(urls)) / d.Seconds()) }
	t.row(q.Name, len(urls), perSecond(median(ours)), perSecond(median(bare)), ratio(median(bare), median(ours)), megabytes(peak))
	return nil
}

func megabytes(bytes int) string { return fmt.Sprintf("%d MB", bytes/1e6) }

// bareClient fetches the URLs in a file and throws the bodies away.
func bareClient(args []string) error {
	text, err := os.ReadFile(args[1])
	if err != nil {
		return err
	}
	urls := strings.Split(string(text), "\n")
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: connections}}
	var workers errgroup.Group
	for first := range connections {
		workers.Go(func() error {
			for i := first; i < len(urls); i += connections {
				resp, err := client.Get(urls[i])
				if err != nil {
					return err
				}
				_, err = io.Copy(io.Discard, resp.Body)
				if resp.Body.Close(); err != nil || resp.StatusCode != http.StatusOK {
					return fmt.Errorf("%s: %s: %w", urls[i], resp.Status, err)
				}
			}
			return nil
		})
	}
	return workers.Wait()
}

// scale walks the whole of a generated web.
func (b *bench) scale() (*table, error) {
	t := newTable("documents", "time", "µs a document", "peak resident", "bytes a node")
	for _, n := range []int{100_000, 1_000_000} {
		server := lightServer(generated(n))
		u, err := b.command(n, generatedPrefix+"0", "<urn:link>*", "--no-paths", "--map=http://generated.example="+server.URL)
		if server.Close(); err != nil {
			return nil, err
		}
		t.row(results.Number(n), u.wall, int(u.wall.Microseconds())/n, megabytes(u.peak), u.peak/n)
	}
	return t, nil
}
