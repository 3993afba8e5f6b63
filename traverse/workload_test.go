package traverse_test

import (
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestWorkload(t *testing.T) {
	t.Parallel()
	data := sharedtest.Data(t)
	queries, err := testweb.ReadWorkload(data)
	if err != nil {
		t.Fatal(err)
	}
	web, published, named := testweb.New(testweb.Options{}), map[string]bool{}, map[string]bool{}
	defer web.Close()
	for _, q := range queries {
		t.Run(q.Name, func(t *testing.T) {
			for _, name := range q.Graphs {
				if !published[name] {
					triples, err := testweb.ReadGraph(data, name)
					if err != nil {
						t.Fatal(err)
					}
					web.Publish(triples, "http://"+name+".example")
					published[name] = true
					for _, triple := range triples {
						if triple.Predicate.Value() == "http://www.w3.org/2000/01/rdf-schema#seeAlso" {
							named[triple.Object.Value()] = true
						}
					}
				}
			}
			ask := func(s traverse.Search, follow deref.Follow) outcome {
				web.Forget()
				s.MaxRequests = traverse.NoLimit
				engine := engineOn(t, web, traverse.Options{NoCache: true, Search: s, Follow: follow})
				return drain(engine.Query(t.Context(), q.Start, automaton.MustCompile(q.Path)))
			}
			got := ask(traverse.Search{}, deref.FollowAuto)
			sent := web.Documents()
			if len(sent) > q.Documents {
				// The workload counts each node's own document. Any other must be one that the graph names.
				withNamed, all := got, sent
				got = ask(traverse.Search{}, deref.FollowOff)
				sent = web.Documents()
				if len(withNamed.answers) != q.Answers || !withNamed.Complete {
					t.Errorf("with named documents: %d answers, want %d\n%+v", len(withNamed.answers), q.Answers, withNamed.Report)
				}
				for url, times := range all {
					if times != 1 || sent[url] == 0 && !named[url] {
						t.Errorf("%s was fetched %d times; an rdfs:seeAlso names it: %v", url, times, named[url])
					}
				}
			}
			if len(got.answers) != q.Answers || got.Documents != q.Documents || len(sent) != q.Documents || !got.Complete {
				t.Errorf("%d answers from %d documents, want %d from %d\n%+v", len(got.answers), len(sent), q.Answers, q.Documents, got.Report)
			}
			for url, times := range sent {
				if times != 1 {
					t.Fatalf("%s was fetched %d times", url, times)
				}
			}
			if robots := requestsFor(web, "/robots.txt"); got.Requests != len(web.Log()) || got.Requests != q.Documents+robots {
				t.Errorf("the report has %d requests, and the server saw %d", got.Requests, len(web.Log()))
			}
			for i := 1; i < len(got.answers); i++ {
				if got.answers[i].Length < got.answers[i-1].Length {
					t.Fatalf("answer %d is out of order", i)
				}
			}

			if q.Name == "coauthor" {
				astar := ask(traverse.Search{Workers: 1, Limit: 1}, deref.FollowAuto)
				bfs := ask(traverse.Search{Workers: 1, Limit: 1, Algorithm: traverse.BFS}, deref.FollowAuto)
				if astar.Documents > 3 || bfs.Documents <= 20 {
					t.Errorf("the first answer took A* %d documents and BFS %d", astar.Documents, bfs.Documents)
				}
				t.Logf("first answer: A* %d documents, BFS %d", astar.Documents, bfs.Documents)
			}
		})
	}
}

func TestSampleWebShowsWhyAStar(t *testing.T) {
	t.Parallel()
	first := map[traverse.Algorithm]int{}
	var all []string
	for _, algorithm := range []traverse.Algorithm{traverse.AStar, traverse.BFS} {
		engine, err := traverse.New(traverse.Options{Demo: true, Search: traverse.Search{Algorithm: algorithm, Workers: 1}})
		if err != nil {
			t.Fatal(err)
		}
		got := drain(engine.Query(t.Context(), nodeOf("http://bib.example/Michael_Stonebraker"),
			pathOf(t, "(^dblp:authoredBy/dblp:authoredBy)+/rdfs:label")))
		engine.Close()
		first[algorithm], all = got.answers[0].Requests, append(all, got.nodes())
	}
	if first[traverse.AStar]*5 > first[traverse.BFS] || all[0] != all[1] || !strings.Contains(all[0], "Edsger Dijkstra") {
		t.Errorf("requests for the first answer: %v; answers: %q", first, all)
	}
}
