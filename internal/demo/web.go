// Package demo is a small sample web, built in: a bibliography, films and places
// on three .example hosts, joined by owl:sameAs. It is an illustration made from
// well-known public facts, and no source to cite. The documents of places leave out
// incoming links, and that host announces a SPARQL endpoint by VoID. Further hosts show
// other ways of publishing: opaque ids, an OBO ontology, qualified statements, a catalogue
// in pages and a Solid pod.
//
// It is served over HTTP on pipes in memory, so that a client reads it through the
// same code as the live Web, with no network and no port.
package demo

import (
	"context"
	"fmt"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/demo/site"
)

// Web is the sample web, being served.
type Web struct {
	server *http.Server
	conns  chan net.Conn
	closed chan struct{}
	once   sync.Once
}

// Start serves the sample web until Close is called.
func Start() *Web {
	w := &Web{conns: make(chan net.Conn), closed: make(chan struct{})}
	w.server = &http.Server{Handler: Handler()}
	go func() { _ = w.server.Serve(listener{w}) }() // it fails only by being closed
	return w
}

// Handler serves the sample web, going by the Host of each request.
func Handler() http.Handler { return http.HandlerFunc(serve) }

func serve(rw http.ResponseWriter, r *http.Request) {
	switch r.Host + r.URL.Path {
	case placeHost + "/sparql":
		placesEndpoint().ServeHTTP(rw, r)
		return
	case placeHost + "/.well-known/void":
		rw.Header().Set("Content-Type", "text/turtle")
		_, _ = rw.Write([]byte(placesVoID))
		return
	}
	published, url := sites()[r.Host], "http://"+r.Host+r.URL.RequestURI()
	for origin, mirror := range Mirrors() {
		if rest, ok := strings.CutPrefix(url, mirror); ok {
			published, url = classes(), origin+rest
		}
	}
	if published == nil {
		http.NotFound(rw, r)
		return
	}
	triples, ok := published.Document(url)
	if !ok {
		http.NotFound(rw, r)
		return
	}
	rw.Header().Set("Content-Type", "text/turtle")
	_, _ = rw.Write(site.NTriples(triples))
}

// Dial connects to a host of the sample web. Any other host cannot be reached.
func (w *Web) Dial(ctx context.Context, _, address string) (net.Conn, error) {
	if host, port, _ := net.SplitHostPort(address); sites()[host] == nil || port != "80" {
		return nil, fmt.Errorf("the sample web has only http on %s", strings.Join(slices.Sorted(maps.Keys(sites())), ", "))
	}
	client, server := net.Pipe()
	select {
	case w.conns <- server:
		return client, nil
	case <-w.closed:
		return nil, net.ErrClosed
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// Close stops serving.
func (w *Web) Close() error { return w.server.Close() }

// listener hands the server the far ends of the pipes that Dial makes.
type listener struct{ *Web }

func (l listener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l listener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

func (listener) Addr() net.Addr { return &net.UnixAddr{Name: "demo", Net: "pipe"} }
