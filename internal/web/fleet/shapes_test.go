package fleet_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestWorkersPassOnPagesPodsAndOtherNames(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(16, 1))
	node := func(i int) rdf.Term { return rdf.IRI(fmt.Sprint("http://a.example/n", i)) }
	// On a ring, one lost triple cuts off all the nodes behind it.
	const n = 50
	var ring []rdf.Triple
	for i := range n {
		ring = append(ring, rdf.Triple{Subject: node(i), Predicate: rdf.IRI("urn:p"), Object: node((i + 1) % n)})
	}
	web := testweb.Start(t, nil, testweb.Options{})
	shapes, start := web.PublishInShapes(ring, random), 0
	for shapes[node(start)] == testweb.InPlace {
		start++
	}
	web.Handle("http://a.example/guarded", func(w http.ResponseWriter, r *http.Request) {
		if _, err := r.Cookie("seen"); err != nil {
			http.Redirect(w, r, "/door", http.StatusFound)
			return
		}
		fmt.Fprint(w, "<guarded> <urn:p> 1 .")
	})
	web.Handle("http://a.example/door", func(w http.ResponseWriter, r *http.Request) {
		http.SetCookie(w, &http.Cookie{Name: "seen", Value: "yes"})
		http.Redirect(w, r, "/guarded", http.StatusFound)
	})
	_, o := fleetOn(t, web, 2)
	o.FallbackMode = traverse.FallbackOff
	engine := open(t, o)
	for _, path := range []string{"<urn:p>+", "(^<urn:p>)+"} {
		if got := ask(t.Context(), engine, node(start).Value(), path); len(got.answers) != n || !got.Complete {
			t.Errorf("%s: %d answers, %+v", path, len(got.answers), got.Report)
		}
	}
	if got := ask(t.Context(), engine, "http://a.example/guarded", "<urn:p>"); len(got.answers) != 1 {
		t.Errorf("behind a cookie: %+v", got.Report)
	}
}
