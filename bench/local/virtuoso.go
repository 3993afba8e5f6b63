//go:build linux

package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// virtuosoINI gives it room for the whole graph, and for large closures.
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
NumberOfBuffers = 40000
MaxQueryMem = 2G
ThreadsPerQuery = 1
CaseMode = 2
[HTTPServer]
ServerPort = %s
ServerThreads = 4
[SPARQL]
ResultSetMaxRows = 1000000
`

// virtuoso is a server on loopback. It goes on with a query that its client has given
// up, so it is then started again.
type virtuoso struct {
	folder, sql, http string
	cmd               *exec.Cmd
}

func (b *bench) virtuoso() error {
	v := &virtuoso{folder: filepath.Join(b.scratch, "virtuoso")}
	if err := v.configure(); err != nil {
		return err
	}
	if err := v.start(); err != nil {
		return err
	}
	defer v.stop()
	if err := v.load(b.graph("wikidata")); err != nil {
		return err
	}
	return b.besidePeer("Virtuoso", func(*querySet) engine { return v.ask })
}

func (v *virtuoso) configure() error {
	for _, address := range []*string{&v.sql, &v.http} {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return err
		}
		defer l.Close() // not before the other is chosen
		*address = l.Addr().String()
	}
	return cmp.Or(os.Mkdir(v.folder, 0o777), os.WriteFile(filepath.Join(v.folder, "virtuoso.ini"), fmt.Appendf(nil, virtuosoINI, v.sql, v.http), 0o666))
}

func (v *virtuoso) start() error {
	v.cmd = exec.Command("virtuoso-t", "-f", "-c", "virtuoso.ini")
	output, err := v.cmd.StdoutPipe()
	if err == nil {
		v.cmd.Dir, v.cmd.Stderr = v.folder, v.cmd.Stdout
		err = v.cmd.Start()
	}
	if err != nil {
		return fmt.Errorf("starting Virtuoso, of Debian's virtuoso-opensource-7-bin: %w", err)
	}
	var said []string
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if said = append(said, lines.Text()); strings.Contains(lines.Text(), " Server online") {
			go func() { _, _ = io.Copy(io.Discard, output) }()
			return nil
		}
	}
	return fmt.Errorf("virtuoso-t did not start:\n%s", strings.Join(said, "\n"))
}

func (v *virtuoso) stop() {
	_, _ = v.cmd.Process.Kill(), v.cmd.Wait()
	_ = os.Remove(filepath.Join(v.folder, "virtuoso.lck")) // if it stays, the next start says so
}

func (v *virtuoso) load(file string) error {
	packed, err := os.ReadFile(file)
	if err == nil {
		err = os.WriteFile(filepath.Join(v.folder, "data.nt.gz"), packed, 0o666)
	}
	if err != nil {
		return err
	}
	const load = "exec=DB.DBA.TTLP_MT(gz_file_open('data.nt.gz'), '', 'urn:g', 255); checkpoint;"
	if out, err := exec.Command("isql-vt", v.sql, "dba", "dba", load).CombinedOutput(); err != nil || strings.Contains(string(out), "*** Error") {
		return errors.Join(fmt.Errorf("loading Virtuoso: %s", out), err)
	}
	return nil
}

// cpuTime reads the server's clock, whose number is made as in clock_getcpuclockid(3).
func (v *virtuoso) cpuTime() (seconds, error) {
	var t unix.Timespec
	err := unix.ClockGettime(int32(^v.cmd.Process.Pid<<3|2), &t)
	return seconds(time.Duration(t.Nano()).Seconds()), err
}

// ask counts the server's time, which includes writing the rows as text.
func (v *virtuoso) ask(q question) (r reply, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Duration(q.Timeout*float64(time.Second)))
	defer cancel()
	form := url.Values{"query": {q.Query}, "default-graph-uri": {"urn:g"}, "format": {"text/tab-separated-values"}}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+v.http+"/sparql", strings.NewReader(form.Encode()))
	if err != nil {
		return r, err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	before, err := v.cpuTime()
	if err != nil {
		return r, err
	}
	var body []byte
	response, err := http.DefaultClient.Do(request)
	if err == nil {
		defer response.Body.Close()
		body, err = io.ReadAll(response.Body)
	}
	if err != nil {
		v.stop()
		return reply{Failure: err.Error()}, v.start()
	}
	after, err := v.cpuTime()
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(body), `"`, "")), "\n")
	if response.StatusCode != http.StatusOK {
		return reply{Failure: lines[0]}, err
	}
	r = reply{Rows: len(lines) - 1, CPU: after - before}
	names := strings.Split(lines[0], "\t")
	sorted, values := slices.Sorted(slices.Values(names)), make([]string, len(names))
	for _, line := range lines[1:] {
		if cells := strings.Split(line, "\t"); q.Check && len(cells) == len(names) {
			for i, name := range sorted {
				values[i] = cells[slices.Index(names, name)]
			}
			r.Sum += crc32.ChecksumIEEE([]byte(strings.Join(values, "\t")))
		}
	}
	return r, err
}
