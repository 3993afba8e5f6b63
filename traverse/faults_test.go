package traverse_test

import (
	"compress/gzip"
	"hash/crc32"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// flaky makes a fifth of all URLs fail once or twice, each in one of the given ways.
func flaky(faults ...testweb.Fault) func(string, int) testweb.Fault {
	return func(url string, n int) testweb.Fault {
		h := int(crc32.ChecksumIEEE([]byte(url)))
		if h%5 != 0 || n > h/5%2 {
			return testweb.None
		}
		return faults[h/10%len(faults)]
	}
}

func TestPassingFaultsChangeNoAnswer(t *testing.T) {
	t.Parallel()
	graph := testweb.Turtle(t, fan(":n", 120)+fan("b:n", 120))
	clean := askWeb(t, testweb.Start(t, graph, testweb.Options{}), traverse.Options{}, ":root", ":p/:name")
	met := make(chan testweb.Fault, 1000)
	web := testweb.Start(t, graph, testweb.Options{Fault: func(url string, n int) testweb.Fault {
		fault := flaky(testweb.Transient()...)(url, n)
		met <- fault
		return fault
	}})
	got := askWeb(t, web, traverse.Options{RequestTimeout: time.Second, PerHost: 8}, ":root", ":p/:name")
	got.expect(t, clean.nodes(), "")
	if len(clean.answers) != 240 || got.Requests != len(web.Log()) {
		t.Errorf("the report has %d requests, and the server saw %d", got.Requests, len(web.Log()))
	}
	kinds := map[testweb.Fault]bool{}
	for len(met) > 0 {
		kinds[<-met] = true
	}
	if len(kinds) != 1+len(testweb.Transient()) {
		t.Errorf("only these faults came up: %v", kinds)
	}
}

func TestLastingFaultsAreGaps(t *testing.T) {
	t.Parallel()
	faults := map[string]testweb.Fault{
		"n1": testweb.Reset, "n3": testweb.Broken, "n5": testweb.Unavailable, "n7": testweb.Throttle,
		"n9": testweb.CutShort, "n11": testweb.Stall, "n13": testweb.Missing,
	}
	reasons := map[string]string{
		"n1": "unreachable", "n3": "server-error", "n5": "server-error", "n7": "throttled",
		"n9": "truncated", "n11": "timeout", "n13": "not-found",
	}
	web := testweb.Start(t, testweb.Turtle(t, fan(":n", 30)), testweb.Options{Fault: func(url string, _ int) testweb.Fault {
		return faults[strings.TrimPrefix(url, "http://a.example/")]
	}})
	got := askWeb(t, web, traverse.Options{RequestTimeout: time.Second, Retries: 1}, ":root", ":p/:name")
	if len(got.answers) != 30-7 || got.GapCount != 7 || got.Complete || got.err != nil || got.Requests != len(web.Log()) {
		t.Errorf("%v; the server saw %d requests; %+v", got.err, len(web.Log()), got.Report)
	}
	for _, gap := range got.Gaps {
		if want := reasons[strings.Trim(strings.TrimPrefix(gap.Node, "<http://a.example/"), ">")]; gap.Reason != want {
			t.Errorf("%+v, want %s", gap, want)
		}
	}
	if requestsFor(web, "/n13") != 1 {
		t.Error("a 404 was retried")
	}
}

func TestMaxRequestsIsNeverExceeded(t *testing.T) {
	t.Parallel()
	graph := testweb.Turtle(t, fan(":n", 60))
	for budget := 1; budget < 70; budget += 4 {
		web := testweb.Start(t, graph, testweb.Options{Chain: true, Fault: flaky(testweb.Reset, testweb.Reset, testweb.CutShort)})
		got := askWeb(t, web, traverse.Options{Search: traverse.Search{MaxRequests: budget}}, ":root", ":p/:name")
		if seen := len(web.Log()); seen != budget || got.Requests != budget || got.StoppedBy != "max-requests" || got.GapCount != 0 {
			t.Errorf("a budget of %d: the server saw %d; %+v", budget, seen, got.Report)
		}
	}
}

func TestADeadHostCostsAFewAttempts(t *testing.T) {
	t.Parallel()
	graph := testweb.Turtle(t, fan("b:n", 300)+fan(":n", 3))
	for name, c := range map[string]struct {
		fault  testweb.Fault
		robots bool // it dies only after robots.txt was read
		most   int
	}{
		"from the start":   {testweb.Reset, false, 5},
		"silent later":     {testweb.Reset, true, 28},
		"all errors later": {testweb.Broken, true, 60},
	} {
		web := testweb.Start(t, graph, testweb.Options{Fault: func(url string, _ int) testweb.Fault {
			if strings.HasPrefix(url, "http://b.") && (!c.robots || !strings.HasSuffix(url, "robots.txt")) {
				return c.fault
			}
			return testweb.None
		}})
		got := askWeb(t, web, traverse.Options{}, ":root", ":p/:name")
		if n := requestsFor(web, "http://b."); len(got.answers) != 3 || got.GapCount != 300 || n > c.most {
			t.Errorf("%s: %d attempts, %d answers, %d gaps", name, n, len(got.answers), got.GapCount)
		}
	}
}

func TestARefusedConnectionIsNoRequest(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, fan(":n", 1)), testweb.Options{})
	engine := engineOn(t, web, traverse.Options{})
	web.Close()
	got := drain(engine.Query(t.Context(), nodeOf(":root"), pathOf(t, ":p")))
	if got.expect(t, "", "unreachable"); got.Requests != 0 || got.err == nil {
		t.Errorf("%v, %+v", got.err, got.Report)
	}
}

func TestTheSizeLimitHoldsAfterDecompression(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, nil, testweb.Options{})
	big := cafe + strings.Repeat(" ", 2_000_000)
	web.Serve("http://a.example/bomb", "text/turtle", compressed(big, gzip.NewWriter))
	web.Handle("http://a.example/endless", func(w http.ResponseWriter, _ *http.Request) {
		for range 100 {
			if _, err := w.Write([]byte(big)); err != nil {
				return
			}
		}
	})
	for _, start := range []string{":bomb", ":endless"} {
		got := askWeb(t, web, traverse.Options{MaxDocument: 1_000_000}, start, ":p")
		if got.expect(t, "", "too-large"); got.Requests != 2 {
			t.Errorf("%s was retried: %+v", start, got.Report)
		}
	}
}
