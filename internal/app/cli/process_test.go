//go:build unix

package cli_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/cli"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// process is the program as a shell runs it, with a pipe on its output.
type process struct {
	*exec.Cmd
	pipe   io.ReadCloser
	lines  *bufio.Scanner
	stderr strings.Builder
	report string
}

func startQuery(t *testing.T, web *testweb.Web, args ...string) *process {
	t.Helper()
	p := &process{report: filepath.Join(t.TempDir(), "report.json")}
	args = append(args, "--no-cache", "--prefix", "=http://a.example/", "--report", p.report)
	p.Cmd = exec.CommandContext(t.Context(), "ldwalk", append(append([]string{"query"}, args...), web.Flags()...)...)
	p.Stderr = &p.stderr
	var err error
	if p.pipe, err = p.StdoutPipe(); err == nil {
		err = p.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	p.lines = bufio.NewScanner(p.pipe)
	return p
}

// end returns the rest of the output, the exit status and the report.
func (p *process) end(t *testing.T) (rest string, status int, report traverse.Report) {
	t.Helper()
	for p.lines.Scan() {
		rest += p.lines.Text() + "\n"
	}
	_ = p.Wait() // the status says how it went
	text, err := os.ReadFile(p.report)
	if err == nil {
		err = json.Unmarshal(text, &report)
	}
	if err != nil {
		t.Fatalf("no report: %v\n%s", err, &p.stderr)
	}
	return rest, p.ProcessState.ExitCode(), report
}

func failing(name string, fault testweb.Fault) testweb.Options {
	return testweb.Options{Fault: func(url string, _ int) testweb.Fault {
		if url == "http://a.example/"+name {
			return fault
		}
		return testweb.None
	}}
}

func TestAnswersArePrintedWhileADocumentStallsAndCtrlCEndsCleanly(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, `:a :p :slow, :b . :b :p :c . :slow :p :d .`), failing("slow", testweb.Stall))
	p := startQuery(t, web, ":a", ":p/:p", "--format", "xml", "--no-paths")
	for p.lines.Scan() && !strings.Contains(p.lines.Text(), "a.example/c") {
		continue
	}
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = p.Process.Signal(os.Interrupt) // as timeout(1) does; it may have ended already
	rest, status, report := p.end(t)
	if rest != "</results>\n</sparql>\n" || status != 130 || report.StoppedBy != "interrupt" || report.Answers != 1 ||
		!strings.HasSuffix(p.stderr.String(), "Partial: interrupted.\n") {
		t.Errorf("status %d, %+v\n%s%s", status, report, rest, &p.stderr)
	}
}

func TestAClosedPipeEndsTheRunQuietly(t *testing.T) {
	t.Parallel()
	var chain strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&chain, ":n%d :p :n%d .\n", i, i+1)
	}
	web := testweb.Start(t, testweb.Turtle(t, chain.String()), testweb.Options{})
	p := startQuery(t, web, ":n0", ":p*")
	p.lines.Scan()
	p.pipe.Close()
	if _, status, report := p.end(t); status != 0 || p.stderr.Len() > 0 || report.Complete || len(web.Log()) > 1000 {
		t.Errorf("status %d after %d requests, %+v\n%s", status, len(web.Log()), report, &p.stderr)
	}
}

func TestStrict(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, `:a :p :gone, :b . :b :p :c .`), failing("gone", testweb.Missing))
	for flag, want := range map[string]int{"--strict": 3, "--quiet": 0} {
		p := startQuery(t, web, ":a", ":p/:p", "--no-paths", flag)
		out, status, report := p.end(t)
		if out != ":c  2 steps\n" || status != want || report.GapCount != 1 ||
			!strings.Contains(p.stderr.String(), "gap: :gone: not-found: HTTP 404") || !strings.HasSuffix(p.stderr.String(), "Partial: 1 gap.\n") {
			t.Errorf("%s: status %d\n%s%s", flag, status, out, &p.stderr)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestOutputThatWasLostIsNotComplete(t *testing.T) {
	t.Parallel()
	var stderr strings.Builder
	status := cli.Run(t.Context(), []string{"query", "--demo", "bib:Raft", "dct:subject"}, nil, fullDisk{}, &stderr)
	if status != 1 || !strings.HasSuffix(stderr.String(), "Failed.\nldwalk: no space left on device\n") {
		t.Errorf("status %d\n%s", status, &stderr)
	}
}
