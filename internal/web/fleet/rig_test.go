package fleet_test

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/cli"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// asCommand makes the test binary behave as ldwalk.
const asCommand = "LDWALK_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) == "1" {
		go func() { // it must not outlive a test binary that is killed
			_, _ = io.Copy(io.Discard, os.Stdin)
			os.Exit(1)
		}()
		os.Exit(cli.Main())
	}
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "NATS_") {
			os.Unsetenv(name)
		}
	}
	os.Exit(m.Run())
}

// broker is a real NATS server in this process.
type broker struct {
	*server.Server
	t       testing.TB
	options server.Options
	url     string
}

// startBroker starts one with JetStream on 127.0.0.1, after any changes to its options.
func startBroker(t testing.TB, changes ...func(*server.Options)) *broker {
	t.Helper()
	b := &broker{t: t, options: server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoLog: true, NoSigs: true,
		AuthTimeout: 30, TLSTimeout: 30,
	}}
	for _, change := range changes {
		change(&b.options)
	}
	b.start()
	t.Cleanup(b.stop)
	b.options.Port = b.Addr().(*net.TCPAddr).Port
	b.url = "nats://" + b.Addr().String()
	return b
}

func (b *broker) start() {
	b.t.Helper()
	var err error
	if b.Server, err = server.NewServer(b.options.Clone()); err != nil {
		b.t.Fatal(err)
	}
	if b.Start(); !b.ReadyForConnections(30 * time.Second) {
		b.t.Fatal("the NATS server did not start")
	}
}

func (b *broker) stop() {
	b.Shutdown()
	b.WaitForShutdown()
}

// queued returns the number of look-ups that the server holds.
func (b *broker) queued() int {
	info, err := b.Jsz(nil)
	if err != nil {
		b.t.Fatal(err)
	}
	return int(info.Messages)
}

func (b *broker) connect() *nats.Conn {
	conn, err := nats.Connect(b.url)
	if err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(conn.Close)
	return conn
}

// startWorker runs a worker in this process, until the test ends or stop is called.
func (b *broker) startWorker(o traverse.Options) (stop func()) {
	b.t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	ready, ended := make(chan struct{}), make(chan error, 1)
	once := sync.OnceFunc(func() { close(ready) })
	o.Fleet.URL, o.Warn = cmp.Or(o.Fleet.URL, b.url), func(string) { once() }
	go func() { ended <- traverse.Work(ctx, o) }()
	select {
	case <-ready:
	case err := <-ended:
		b.t.Fatal(err)
	}
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			b.t.Error(err)
		}
	})
	b.t.Cleanup(stop)
	return stop
}

// fleetOn starts workers for a web, and returns the options of an engine that uses them.
func fleetOn(t *testing.T, web *testweb.Web, workers int) (*broker, traverse.Options) {
	t.Helper()
	b, o := startBroker(t), alone(web)
	for range workers {
		b.startWorker(o)
	}
	o.Fleet.URL = b.url
	return b, o
}

// alone returns the options for a web with no fleet. With no fallbacks, every
// request that the web sees from a fleet is a worker's.
func alone(web *testweb.Web) traverse.Options {
	return traverse.Options{Mirrors: web.Mirrors(), NoCache: true, FallbackMode: traverse.FallbackOff}
}

// command returns ldwalk as a process of its own.
func command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(os.Args[0], args...)
	cmd.Env = append(os.Environ(), asCommand+"=1", "GORACE=atexit_sleep_ms=0")
	if _, err := cmd.StdinPipe(); err != nil {
		t.Fatal(err)
	}
	return cmd
}

// spawn starts a worker process, whose requests have its name in their User-Agent.
func (b *broker) spawn(web *testweb.Web, name string, args ...string) *exec.Cmd {
	b.t.Helper()
	cmd := command(b.t, slices.Concat([]string{"worker", "--nats", b.url, "--no-cache", "--contact", name}, web.Flags(), args)...)
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	if line, _ := bufio.NewReader(stderr).ReadString('\n'); !strings.HasPrefix(line, "working for "+b.url) {
		b.t.Fatalf("the worker said %q", line)
	}
	return cmd
}

// workerOf returns the name in a User-Agent.
func workerOf(agent string) string {
	return strings.TrimSuffix(agent[strings.LastIndex(agent, " ")+1:], ")")
}

// ldwalk runs a command line in this process.
func ldwalk(ctx context.Context, args ...string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	status = cli.Run(ctx, args, strings.NewReader(""), &out, &errs)
	return status, out.String(), errs.String()
}

// freeAddress returns one on which nothing listens.
func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

// get returns the body at a URL, or "".
func get(url string) string {
	resp, err := http.Get(url)
	if err != nil {
		return ""
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(resp.Body)
	return string(body)
}

func open(t *testing.T, o traverse.Options) *traverse.Engine {
	t.Helper()
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { engine.Close() })
	return engine
}

// outcome is a whole run.
type outcome struct {
	traverse.Report
	answers []traverse.Answer
	err     error
}

func ask(ctx context.Context, e *traverse.Engine, start, path string) (o outcome) {
	run := e.Query(ctx, rdf.IRI(start), automaton.MustCompile(path))
	for answer, err := range run.Answers() {
		if o.err = err; err == nil {
			o.answers = append(o.answers, answer)
		}
	}
	o.Report = run.Report()
	return o
}

// begin is ask in the background.
func begin(ctx context.Context, e *traverse.Engine, start, path string) <-chan outcome {
	done := make(chan outcome, 1)
	go func() { done <- ask(ctx, e, start, path) }()
	return done
}

// sameAnswers checks for the same nodes at the same lengths, as often, and in order of length.
func sameAnswers(t *testing.T, got, want outcome) {
	t.Helper()
	lines := func(o outcome) (lines []string) {
		for _, a := range o.answers {
			lines = append(lines, fmt.Sprint(a.Node, a.Length, a.Shortest, len(a.Path())))
		}
		slices.Sort(lines)
		return lines
	}
	if fmt.Sprint(got.err) != fmt.Sprint(want.err) || !slices.Equal(lines(got), lines(want)) {
		t.Fatalf("the fleet gave %d answers (%v), and one process %d (%v)\n%.2000s\n%.2000s\n%+v",
			len(got.answers), got.err, len(want.answers), want.err, fmt.Sprint(lines(got)), fmt.Sprint(lines(want)), got.Report)
	}
	if !slices.IsSortedFunc(got.answers, func(a, b traverse.Answer) int { return a.Length - b.Length }) {
		t.Error("the answers are out of order")
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// The star's hub, and the path that reads every document of it.
const (
	hub      = "http://h0.example/hub"
	spoke    = "<http://p.example/spoke>"
	allSpoke = spoke + "+"
)

// star returns a hub with leaves that are spread over hosts.
func star(leaves, hosts int) (triples []rdf.Triple) {
	for i := range leaves {
		leaf := rdf.IRI(fmt.Sprintf("http://h%d.example/%d", i%hosts, i))
		triples = append(triples, rdf.Triple{Subject: rdf.IRI(hub), Predicate: rdf.IRI(strings.Trim(spoke, "<>")), Object: leaf})
	}
	return triples
}

func after(d time.Duration) func(string) time.Duration {
	return func(string) time.Duration { return d }
}

func mostParallel(web *testweb.Web) (most int) {
	for _, hit := range web.Log() {
		most = max(most, hit.Parallel)
	}
	return most
}
