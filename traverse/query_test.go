package traverse_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// stalling serves a web in which :slow does not answer until release is called.
// It leads to :near in two steps; the way round by :fast takes three.
func stalling(t *testing.T) (web *testweb.Web, release func(), cancelled chan struct{}) {
	web = testweb.Start(t, testweb.Turtle(t, `:root :p :slow, :fast . :fast :p :mid . :mid :p :near . :near :p :end .`), testweb.Options{})
	gate, cancelled := make(chan struct{}), make(chan struct{}, 8)
	web.Handle("http://a.example/slow", func(w http.ResponseWriter, r *http.Request) {
		select {
		case <-gate:
			fmt.Fprint(w, "<slow> <p> <near> .")
		case <-r.Context().Done():
			cancelled <- struct{}{}
		}
	})
	return web, sync.OnceFunc(func() { close(gate) }), cancelled
}

// whenHeld calls f once the run holds n answers for :slow.
func whenHeld(t *testing.T, run *traverse.Run[traverse.Answer], n int, f func()) {
	go func() {
		for t.Context().Err() == nil {
			if p := run.Progress(); p.Held == n && p.InFlight == 1 && p.WaitingFor == "<http://a.example/slow>" {
				f()
				return
			}
			time.Sleep(time.Millisecond)
		}
	}()
}

func lengths(answers []traverse.Answer) (text string) {
	for _, a := range answers {
		text += fmt.Sprintf(" %s%d", shortNames().Shorten(a.Node), a.Length)
		if !a.Shortest {
			text += "?"
		}
	}
	return strings.TrimSpace(text)
}

func TestAnswersStreamAndAreHeldOnlyForWhatCouldBeatThem(t *testing.T) {
	t.Parallel()
	web, release, _ := stalling(t)
	run := engineOn(t, web, traverse.Options{}).Query(t.Context(), nodeOf(":root"), pathOf(t, ":p+"))
	early := make(chan int, 1)
	whenHeld(t, run, 2, func() { early <- run.Progress().Answers; release() })
	got := drain(run)
	if n := <-early; n != 3 || lengths(got.answers) != ":slow1 :fast1 :mid2 :near2 :end3" {
		t.Errorf("%d answers came while a document was stalled; all: %s", n, lengths(got.answers))
	}
	if path := got.answers[4].Path(); path[1].Source != "http://a.example/slow" || path[1].Triple().Subject != nodeOf(":slow") {
		t.Errorf("the witness was not re-routed: %v", path)
	}
}

func TestCancellingHandsOutWhatIsHeld(t *testing.T) {
	t.Parallel()
	web, _, cancelled := stalling(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	run := engineOn(t, web, traverse.Options{}).Query(ctx, nodeOf(":root"), pathOf(t, ":p+"))
	whenHeld(t, run, 2, cancel)
	got := drain(run)
	if lengths(got.answers) != ":slow1 :fast1 :mid2 :near3? :end4?" || !errors.Is(got.err, context.Canceled) ||
		got.StoppedBy != "interrupt" || got.Complete || got.GapCount != 0 {
		t.Errorf("%s, %v, %+v", lengths(got.answers), got.err, got.Report)
	}
	<-cancelled
}

func TestAnyOrderNeverHolds(t *testing.T) {
	t.Parallel()
	web, _, _ := stalling(t)
	got := askWeb(t, web, traverse.Options{Search: traverse.Search{AnyOrder: true, Limit: 5}}, ":root", ":p+")
	if lengths(got.answers) != ":slow1 :fast1 :mid2 :near3? :end4?" || got.StoppedBy != "limit" {
		t.Errorf("%s, %+v", lengths(got.answers), got.Report)
	}
}

func TestLeavingTheLoopCancelsWhatIsInFlight(t *testing.T) {
	t.Parallel()
	web, _, cancelled := stalling(t)
	run := engineOn(t, web, traverse.Options{}).Query(t.Context(), nodeOf(":root"), pathOf(t, ":p/:p"))
	for _, err := range run.Answers() {
		if err != nil {
			t.Fatal(err)
		}
		for requestsFor(web, "/slow") == 0 {
			time.Sleep(time.Millisecond)
		}
		break
	}
	<-cancelled
	if r := run.Report(); r.Answers != 1 || r.Complete || r.StoppedBy != "interrupt" {
		t.Errorf("%+v", r)
	}
	if again := drain(run); again.err == nil {
		t.Error("a second loop over one run gave no error")
	}
}

func TestCancellingOneRunDoesNotFailAnother(t *testing.T) {
	t.Parallel()
	web, release, cancelled := stalling(t)
	engine := engineOn(t, web, traverse.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go drain(engine.Query(ctx, nodeOf(":slow"), pathOf(t, ":p")))
	for requestsFor(web, "/slow") == 0 {
		time.Sleep(time.Millisecond)
	}
	second := engine.Query(t.Context(), nodeOf(":root"), pathOf(t, ":p+"))
	shared := 0
	whenHeld(t, second, 2, func() { shared = requestsFor(web, "/slow"); cancel(); <-cancelled; release() })
	drain(second).expect(t, ":end :fast :mid :near :slow", "")
	if shared != 1 {
		t.Errorf("two runs at once sent %d requests for one document", shared)
	}
}

func TestBounds(t *testing.T) {
	t.Parallel()
	chain := testweb.Turtle(t, `:n0 :p :n1 . :n1 :p :n2 . :n2 :p :n3 . :n3 :p :n4 .`)
	for _, c := range []struct {
		search         traverse.Search
		nodes, stopped string
		documents      int
	}{
		{traverse.Search{Limit: 2}, ":n1 :n2", "limit", 2},
		{traverse.Search{Limit: 9}, ":n1 :n2 :n3 :n4", "", 5},
		{traverse.Search{MaxLength: 3}, ":n1 :n2 :n3", "max-length", 3},
		{traverse.Search{MaxLength: 5}, ":n1 :n2 :n3 :n4", "", 5},
		{traverse.Search{MaxTriples: 3}, ":n1 :n2", "max-triples", 2},
		{traverse.Search{MaxRequests: 4}, ":n1 :n2 :n3", "max-requests", 3},
		{traverse.Search{MaxRequests: 6}, ":n1 :n2 :n3 :n4", "", 5},
	} {
		got := askWeb(t, testweb.Start(t, chain, testweb.Options{}), traverse.Options{Search: c.search}, ":n0", ":p+")
		got.expect(t, c.nodes, "")
		if got.StoppedBy != c.stopped || got.Documents != c.documents || got.err != nil {
			t.Errorf("%+v: %v, %+v", c.search, got.err, got.Report)
		}
	}
	web, _, _ := stalling(t)
	got := askWeb(t, web, traverse.Options{Search: traverse.Search{Timeout: 50 * time.Millisecond}}, ":slow", ":p*")
	if got.expect(t, ":slow", ""); got.StoppedBy != "timeout" || got.err != nil {
		t.Errorf("%v, %+v", got.err, got.Report)
	}
}

func TestOnlyWhatIsNeededIsFetched(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, `:a :p :b, <urn:x>, "text" . :b :p :a ; :q :c . :c :q :d .`), testweb.Options{})
	askWeb(t, web, traverse.Options{NoCache: true}, ":a", ":p{1,3}/:q").expect(t, ":c", "")
	if sent := web.Documents(); len(sent) != 2 || len(web.Log()) != 3 {
		t.Errorf("fetched %v", sent)
	}
	askWeb(t, web, traverse.Options{}, ":a", ":p/^:p").expect(t, ":a", "+inverse-from-documents +inverse-from-literal")
	askWeb(t, web, traverse.Options{}, "urn:nothing", ":p*").expect(t, "<urn:nothing>", "")
}

func TestAnUnreadableStartFailsButIsStillItsOwnAnswer(t *testing.T) {
	t.Parallel()
	got := askWeb(t, testweb.Start(t, testweb.Turtle(t, `:a :p :b .`), testweb.Options{}), traverse.Options{}, ":nobody", ":p*")
	if got.expect(t, ":nobody", "not-found"); got.err == nil || !strings.Contains(got.Error, "HTTP 404") {
		t.Errorf("%v, %+v", got.err, got.Report)
	}
}

func TestAnEmptyResultSaysWhatWasThereInstead(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, `:a :p :b, :c . :b :age 1 ; :label "b" . :c :age 2 ; :label "c" .`), testweb.Options{})
	got := askWeb(t, web, traverse.Options{NoCache: true}, ":a", ":p/:lable")
	want := "Step 2, <lable>, matched nothing at any of the 2 nodes reached before it. <b> has <label>, <age>, ^<p>."
	if text := strings.ReplaceAll(got.Explanation, "http://a.example/", ""); text != want || got.Requests != 4 {
		t.Errorf("%d requests; %s", got.Requests, text)
	}
}

func TestBlankNodesBelongToTheirDocument(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, `:root :p :one, :two .`), testweb.Options{})
	web.Serve("http://a.example/one", "text/turtle", `<one> <q> _:x . _:x <r> "one" .`)
	web.Serve("http://a.example/two", "text/turtle", `<two> <other> _:x . _:x <r> "two" .`)
	for _, all := range []bool{false, true} {
		askWeb(t, web, traverse.Options{TrustAll: all}, ":root", ":p/:q/:r").expect(t, `"one"`, "")
	}
}

func longList(n int) string {
	var b strings.Builder
	b.WriteString("<list> <items> (")
	for i := range n {
		fmt.Fprintf(&b, " %d", i)
	}
	return b.String() + " ) ."
}

func TestALongListIsWalkedToItsEnd(t *testing.T) {
	t.Parallel()
	const n = 100_000
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/list", "text/turtle", longList(n))
	got := askWeb(t, web, traverse.Options{}, ":list", ":items/rdf:rest*/rdf:first")
	if len(got.answers) != n || !got.Complete || got.Documents != 1 {
		t.Fatalf("%+v", got.Report)
	}
	if last := got.answers[n-1]; last.Node.Value() != "99999" || len(last.Path()) != n+1 {
		t.Errorf("the last answer is %s at %d", last.Node, last.Length)
	}
}

// BenchmarkList shows that time is linear: ns/element stays the same.
func BenchmarkList(b *testing.B) {
	for _, n := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			web := testweb.Start(b, nil, testweb.Options{})
			web.Serve("http://a.example/list", "text/turtle", longList(n))
			for b.Loop() {
				run := engineOn(b, web, traverse.Options{NoCache: true}).Query(b.Context(), nodeOf(":list"), pathOf(b, ":items/rdf:rest*/rdf:first"))
				for _, err := range run.Answers() {
					if err != nil {
						b.Fatal(err)
					}
				}
				if run.Report().Answers != n {
					b.Fatal(run.Report())
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/element")
		})
	}
}

// Documents say random things about any node. With TrustAll the answers must be
// the least fixed point, whatever arrives first; without, each speaks for itself.
func TestTrust(t *testing.T) {
	t.Parallel()
	const n, differing = 10, 5
	differ := 0
	for seed := range uint64(25) {
		r := rand.New(rand.NewPCG(seed, 2))
		var says [n][][2]int
		delays := map[string]time.Duration{}
		web := testweb.Start(t, nil, testweb.Options{Latency: func(url string) time.Duration { return delays[url] }})
		for doc := range n {
			text := fmt.Sprintf("<n%d> a <Thing> .", doc)
			for _, from := range []int{doc, r.IntN(n), r.IntN(n)} {
				to := r.IntN(n)
				says[doc] = append(says[doc], [2]int{from, to})
				text += fmt.Sprintf(" <n%d> <p> <n%d> .", from, to)
			}
			url := fmt.Sprintf("http://a.example/n%d", doc)
			delays[url] = time.Duration(r.IntN(3)) * time.Millisecond
			web.Serve(url, "text/turtle", text)
		}
		var want [2]string
		for i, all := range []bool{false, true} {
			reached := [n]bool{0: true}
			for range n {
				for doc := range n {
					for _, edge := range says[doc] {
						if reached[doc] && reached[edge[0]] && (all || edge[0] == doc) {
							reached[edge[1]] = true
						}
					}
				}
			}
			for node, ok := range reached {
				if ok {
					want[i] = strings.TrimSpace(fmt.Sprintf("%s :n%d", want[i], node))
				}
			}
			for _, s := range []traverse.Search{{Workers: 1}, {Workers: 8}, {Algorithm: traverse.DFS}} {
				askWeb(t, web, traverse.Options{TrustAll: all, Search: s}, ":n0", ":p*").expect(t, want[i], "")
			}
		}
		if want[0] != want[1] {
			differ++
		}
	}
	if differ < differing {
		t.Errorf("trust mattered in only %d cases", differ)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, o := range map[string]traverse.Options{
		"Workers":           {Search: traverse.Search{Workers: -2}},
		"unknown algorithm": {Search: traverse.Search{Algorithm: "best"}},
		"Rate":              {Rate: -3},
		"not an http":       {Mirrors: map[string]string{"http://a.example/": "file:///etc/"}},
		"contact":           {Contact: "me\r\nX-Evil: 1"},
		"an origin such as": {Headers: map[string]http.Header{"http://a.example/path": {"X": {"y"}}}},
	} {
		if _, err := traverse.New(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

func TestAParseThatIsCancelledLeavesNoGap(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, fan(":n", 40)), testweb.Options{})
	engine := engineOn(t, web, traverse.Options{PerHost: 16, Search: traverse.Search{Limit: 1}})
	for range 200 {
		if got := drain(engine.Query(t.Context(), nodeOf(":root"), pathOf(t, ":p/:name"))); got.GapCount > 0 {
			t.Fatal(got.Gaps)
		}
	}
}
