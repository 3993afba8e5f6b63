package main

import (
	"fmt"
	"hash/fnv"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
)

// sites are the graphs read so far, by name.
type sites map[string]*site.Site

func (b *bench) site(name string) (*site.Site, error) {
	if b.sites[name] == nil {
		triples, err := testweb.ReadGraph(b.data, name)
		if err != nil {
			return nil, err
		}
		b.sites[name] = site.NewSite(triples, nil)
	}
	return b.sites[name], nil
}

// serve starts the web that a query runs on.
func (b *bench) serve(q testweb.Query, latency func(string) time.Duration) (*testweb.Web, error) {
	web := testweb.New(testweb.Options{Latency: latency})
	for _, name := range q.Graphs {
		site, err := b.site(name)
		if err != nil {
			web.Close()
			return nil, err
		}
		web.PublishSite(site, "http://"+name+".example")
	}
	return web, nil
}

// paperLatency gives each URL a fixed latency from the distribution that the A*
// paper's authors recorded, divided by 100. Their scale ends at 10 s, and says
// nothing of the fastest tenth but that it took at most 1 s.
func paperLatency(url string) time.Duration {
	quantiles := [][2]float64{{0, 1}, {.10, 1}, {.25, 1.11}, {.50, 1.41}, {.75, 2.40}, {.90, 4.17}, {.99, 10}, {1, 10}}
	h := fnv.New64()
	h.Write([]byte(url))
	p, i := float64(mix(h.Sum64())>>11)/(1<<53), 1
	for quantiles[i][0] <= p {
		i++
	}
	low, high := quantiles[i-1], quantiles[i]
	seconds := low[1] + (high[1]-low[1])*(p-low[0])/(high[0]-low[0])
	return time.Duration(seconds * float64(time.Second) / 100)
}

// mix spreads the bits of x.
func mix(x uint64) uint64 {
	const golden = 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * golden
	x = (x ^ x>>29) * golden
	return x ^ x>>32
}

// lightServer answers with what document gives for a path, and does nothing else,
// so that the client's work is as large a share of the whole as it can be.
func lightServer(document func(path string) []byte) *httptest.Server {
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := document(r.RequestURI)
		if body == nil {
			http.NotFound(w, r)
			return
		}
		w.Header()["Content-Type"] = []string{"text/turtle"}
		w.Header()["Content-Length"] = []string{strconv.Itoa(len(body))}
		_, _ = w.Write(body)
	}))
}

const generatedPrefix = "http://generated.example/resource/"

// generated returns a web of n documents. Each node has a label, and three links:
// two that make a tree of all the nodes, and one at random.
func generated(n int) func(path string) []byte {
	return func(path string) []byte {
		i, err := strconv.Atoi(strings.TrimPrefix(path, "/resource/"))
		if err != nil || i >= n {
			return nil
		}
		return fmt.Appendf(nil, "@prefix : <%s> .\n:%d <urn:label> \"Node %[2]d\" ; <urn:link> :%d, :%d, :%d .\n",
			generatedPrefix, i, (2*i+1)%n, (2*i+2)%n, mix(uint64(i))%uint64(n))
	}
}
