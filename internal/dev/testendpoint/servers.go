package testendpoint

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/rdf"
)

// startTime is how long a server may take to start on a busy machine.
const startTime = 2 * time.Minute

// Server is a real server, which runs until the test ends.
type Server struct {
	// URL is that of the SPARQL endpoint, or of the first fragment.
	URL string

	process *os.Process
}

// Die kills the server.
func (s *Server) Die() { _ = s.process.Kill() } // it fails only for one that is dead already

const virtuosoINI = `[Database]
DatabaseFile = virtuoso.db
ErrorLogFile = virtuoso.log
LockFile = virtuoso.lck
TransactionFile = virtuoso.trx
xa_persistent_file = virtuoso.pxa
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = %s
DisableUnixSocket = 1
DirsAllowed = .
NumberOfBuffers = 10000
CaseMode = 2
[HTTPServer]
ServerPort = %s
ServerThreads = 10
[SPARQL]
ResultSetMaxRows = %d
`

// Virtuoso starts Virtuoso over the triples, with a cap on the rows of a result.
// A cap of 0 stands for a million.
func Virtuoso(t testing.TB, triples []rdf.Triple, maxRows int) *Server {
	t.Helper()
	sharedtest.Servers(t)
	program, isql := sharedtest.Program(t, "virtuoso-t"), sharedtest.Program(t, "isql-vt")
	dir, addresses := t.TempDir(), freeAddresses(t, 2)
	if maxRows == 0 {
		maxRows = 1_000_000
	}
	write(t, dir, "virtuoso.ini", fmt.Appendf(nil, virtuosoINI, addresses[0], addresses[1], maxRows))
	write(t, dir, "data.nt", site.NTriples(triples))
	process := launch(t, dir, " Server online", program, "-f", "-c", "virtuoso.ini")

	// 255 lets in the IRIs and literals that real data has and the grammar does not.
	const load = "exec=DB.DBA.TTLP_MT(file_to_string_output('data.nt'), '', 'urn:g', 255);"
	if out, err := exec.Command(isql, addresses[0], "dba", "dba", load).CombinedOutput(); err != nil || strings.Contains(string(out), "*** Error") {
		t.Fatalf("loading Virtuoso: %v\n%s", err, out)
	}
	return &Server{URL: "http://" + addresses[1] + "/sparql", process: process}
}

// Fragments starts @ldf/server over the triples, with 100 to a page.
func Fragments(t testing.TB, triples []rdf.Triple) *Server {
	t.Helper()
	sharedtest.Servers(t)
	node := sharedtest.Program(t, "node")
	here, err := exec.Command("go", "list", "-f", "{{.Dir}}", "github.com/ldwalk/ldwalk/internal/dev/testendpoint").Output()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	home := filepath.Join(strings.TrimSpace(string(here)), "ldf")
	if _, err := os.Stat(filepath.Join(home, "node_modules", "@ldf", "server")); err != nil {
		sharedtest.Missing(t, "@ldf/server is not installed: run npm install in internal/dev/testendpoint/ldf")
	}
	dir, address := t.TempDir(), freeAddresses(t, 1)[0]
	_, port, _ := strings.Cut(address, ":")
	write(t, dir, "data.nt", site.NTriples(triples))
	process := launch(t, dir, "ready", node, filepath.Join(home, "serve.js"), filepath.Join(dir, "data.nt"), port)
	return &Server{URL: "http://" + address + "/data", process: process}
}

func write(t testing.TB, dir, name string, content []byte) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
		t.Fatal(err)
	}
}

func freeAddresses(t testing.TB, n int) (addresses []string) {
	t.Helper()
	for range n {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer l.Close() // not before the others are chosen, or two could be the same
		addresses = append(addresses, l.Addr().String())
	}
	return addresses
}

// launch starts a program, and returns once it has printed a line that holds ready.
func launch(t testing.TB, dir, ready, program string, args ...string) *os.Process {
	t.Helper()
	cmd := exec.Command(program, args...)
	output, err := cmd.StdoutPipe()
	if err == nil {
		cmd.Dir, cmd.Stderr = dir, cmd.Stdout
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	kill := func() { _ = cmd.Process.Kill() } // as in Die
	t.Cleanup(func() { kill(); _ = cmd.Wait() })
	defer time.AfterFunc(startTime, kill).Stop()
	var said []string
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if said = append(said, lines.Text()); strings.Contains(lines.Text(), ready) {
			go func() { _, _ = io.Copy(io.Discard, output) }()
			return cmd.Process
		}
	}
	t.Fatalf("%s did not start:\n%s", program, strings.Join(said, "\n"))
	return nil
}
