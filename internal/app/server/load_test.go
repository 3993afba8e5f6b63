package server_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/http"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
)

const (
	clients = 200
	rounds  = 3
	// Each round asks about a graph of its own, of this many nodes, so that each starts cold.
	loadNodes = 40
)

func loadNode(round, i int) string {
	return fmt.Sprintf("<http://%c.example/r%dn%d>", "abc"[i%3], round, i)
}

// successors makes a graph with cycles, in which nodes reach sets of different sizes.
func successors(i int) (next []int) {
	for _, j := range []int{2*i + 1, 2*i + 2, i + 7, i - i%5} {
		if j < loadNodes && j != i {
			next = append(next, j)
		}
	}
	return next
}

// reach is the oracle: the answers to :p+ from a node.
func reach(round, start int) (nodes []string) {
	for queue := successors(start); len(queue) > 0; queue = queue[1:] {
		if node := loadNode(round, queue[0]); !slices.Contains(nodes, node) {
			nodes, queue = append(nodes, node), append(queue, successors(queue[0])...)
		}
	}
	slices.Sort(nodes)
	return nodes
}

// visit is one client. Of every three, one asks /sparql, one the API, and one leaves at its first answer.
func visit(r *rig, round, client int) error {
	start := client % 20
	target := at("/api/query", "start", loadNode(round, start), "path", ":p+")
	if client%3 == 0 {
		target = at("/sparql", "query", "SELECT ?x { "+loadNode(round, start)+" :p+ ?x }")
	}
	response := r.open(http.MethodGet, target, "", "Accept: text/tab-separated-values")
	defer response.Body.Close()
	want := reach(round, start)
	var got []string
	complete := response.Header.Get("Ldwalk-Complete") == "true"
	lines := bufio.NewScanner(response.Body)
	for lines.Scan() {
		var line struct {
			Answer string
			Report struct{ Complete bool }
		}
		if client%3 == 0 {
			line.Answer = strings.TrimPrefix(lines.Text(), "?x")
		} else if err := json.Unmarshal(lines.Bytes(), &line); err != nil {
			return err
		}
		if complete = complete || line.Report.Complete; line.Answer == "" {
			continue
		}
		if got = append(got, line.Answer); client%3 == 2 && slices.Contains(want, line.Answer) {
			return nil
		}
	}
	if slices.Sort(got); !slices.Equal(got, want) || !complete || lines.Err() != nil {
		return fmt.Errorf("status %d, complete %t, %d answers for %d, %w", response.StatusCode, complete, len(got), len(want), lines.Err())
	}
	return nil
}

// working counts the goroutines that serve a client or belong to a run.
func working() (n int) {
	var stacks strings.Builder
	_ = pprof.Lookup("goroutine").WriteTo(&stacks, 2) // a Builder cannot fail
	for stack := range strings.SplitSeq(stacks.String(), "\n\n") {
		if strings.Contains(stack, "ldwalk/ldwalk/") {
			n++
		}
	}
	return n
}

func heap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestLoad(t *testing.T) {
	sharedtest.Servers(t)
	var graph strings.Builder
	for round := range rounds {
		for i := range loadNodes {
			for _, j := range successors(i) {
				fmt.Fprintln(&graph, loadNode(round, i), ":p", loadNode(round, j), ".")
			}
		}
	}
	// The deepest document of a round is held back until the leavers have left, so they do leave mid-stream.
	var gate atomic.Pointer[sync.WaitGroup]
	web := testweb.Start(t, testweb.Turtle(t, graph.String()), testweb.Options{Latency: func(url string) time.Duration {
		if strings.HasSuffix(url, fmt.Sprint("n", loadNodes-1)) {
			gate.Load().Wait()
		}
		return 5 * time.Millisecond
	}})
	r := startOn(t, web, server.Options{MaxQueries: clients}, nil)
	r.get("/healthz")
	idle, all := working(), runtime.NumGoroutine()
	var heaps []uint64
	for round := range rounds {
		var everyone, leavers sync.WaitGroup
		leavers.Add(clients / 3)
		gate.Store(&leavers)
		for client := range clients {
			everyone.Go(func() {
				if client%3 == 2 {
					defer leavers.Done()
				}
				if err := visit(r, round, client); err != nil {
					t.Errorf("round %d, client %d: %v", round, client, err)
				}
			})
		}
		everyone.Wait()
		r.client.CloseIdleConnections()
		// What may stay is the engine's idle connections to the three origins, each with three goroutines.
		eventually(t, "no goroutine is left over", func() bool { return working() <= idle && runtime.NumGoroutine() <= all+3*3*16 })
		heaps = append(heaps, heap())
	}

	documents, fetches := len(web.Documents()), 0
	for _, hit := range web.Log() {
		if !strings.HasSuffix(hit.URL, "/robots.txt") {
			fetches++
		}
	}
	t.Logf("%d requests for %d documents; bytes of heap after each round: %d", fetches, documents, heaps)
	// A request that a leaving client had begun is sent again for those that stay.
	if documents != rounds*loadNodes || fetches > 2*documents {
		t.Errorf("the origins saw %d requests for %d documents", fetches, documents)
	}
	// The cache and the origins' log grow a little. Keeping 6 kB for each client would pass the bound.
	if heaps[rounds-1] > heaps[0]+2<<20 {
		t.Errorf("the heap grew: %d", heaps)
	}
	contains(t, r.get("/metrics").body, "ldwalk_queries_running 0", `outcome="cancelled"`)
}
