// Command solid runs SolidBench on loopback, by ldwalk and by Comunica, and prints a
// table in Markdown. Run it at the root of the repository:
//
//	LDWALK_DATA=/path/to/data go run ./bench/solid [-peer REGEXP] [-limit SECONDS]
//
// ldwalk runs every query that links can answer, and fails the benchmark unless it gives
// the expected rows. Each query has a process of its own, and an empty cache. The
// table's times start once an engine is built; the summary has the processes' too.
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/source"
)

const peerFolder = "bench/peers/comunica-solid"

func main() {
	peer := flag.String("peer", `^discover-.\.[67]$`, "the queries that Comunica runs too")
	limit := flag.String("limit", "60", "Comunica's time limit for a query, in seconds")
	flag.Parse()
	if err := measure(*peer, *limit); err != nil {
		fmt.Fprintln(os.Stderr, "solid:", err)
		os.Exit(1)
	}
}

// outcome is one engine's run of one query.
type outcome struct {
	TSV, Ended, Version string
	Requests            int
	Documents           int     // ldwalk's requests without those for robots.txt and VoID, which Comunica does not send
	MS                  float64 // of the query
	processMS           float64
}

type bench struct {
	web            *testweb.Web
	mirror, folder string
}

func measure(peerPattern, limit string) error {
	data := os.Getenv("LDWALK_DATA")
	if data == "" {
		return errors.New("LDWALK_DATA must name the folder of outside test data")
	}
	chosen, errPattern := regexp.Compile(peerPattern)
	pods, errPods := testweb.ReadPods(data)
	queries, errQueries := testweb.ReadSolidQueries(data)
	folder, errFolder := os.MkdirTemp("", "ldwalk-solid-")
	defer os.RemoveAll(folder)
	if err := errors.Join(errPattern, errPods, errQueries, errFolder); err != nil {
		return err
	}
	b := bench{web: testweb.New(testweb.Options{}), folder: folder}
	defer b.web.Close()
	b.web.PublishSite(pods, testweb.SolidOrigin)
	b.mirror = b.web.Mirrors()[testweb.SolidOrigin+"/"]
	if err := b.install(); err != nil {
		return err
	}

	fmt.Println("| query | rows | requests | for documents | ms | Comunica: rows | requests | ms |\n| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
	var right int
	var pairs [][2]outcome // where both are right
	for _, q := range slices.DeleteFunc(queries, func(q testweb.SolidQuery) bool { return !q.Reachable }) {
		own, err := b.ldwalk(q)
		rows, wrong := q.Check(own.TSV)
		if err = errors.Join(err, wrong); err != nil {
			return fmt.Errorf("%s: %w", q.Name, err)
		}
		if right++; !chosen.MatchString(q.Name) {
			continue
		}
		peer, err := b.comunica(q, limit)
		if err != nil {
			return fmt.Errorf("%s by Comunica: %w", q.Name, err)
		}
		peerRows, wrong := q.Check(peer.TSV)
		verdict := ""
		switch {
		case peer.Ended != "end":
			verdict = " (" + peer.Ended + ")"
		case wrong != nil:
			verdict = " (wrong)"
		default:
			pairs = append(pairs, [2]outcome{own, peer})
		}
		fmt.Printf("| %s | %d | %d | %d | %.0f | %d%s | %d | %.0f |\n", q.Name, rows, own.Requests, own.Documents, own.MS, peerRows, verdict, peer.Requests, peer.MS)
	}
	fmt.Printf("\nldwalk gave the expected rows on all %d queries.\n", right)
	summarise(pairs)
	return nil
}

func summarise(pairs [][2]outcome) {
	if len(pairs) == 0 {
		return
	}
	median := func(f func(own, peer outcome) float64) float64 {
		var all []float64
		for _, pair := range pairs {
			all = append(all, f(pair[0], pair[1]))
		}
		slices.Sort(all)
		return (all[len(all)/2] + all[(len(all)-1)/2]) / 2
	}
	var costlier, moreDocuments int
	for _, pair := range pairs {
		if pair[0].Requests > pair[1].Requests {
			costlier++
		}
		if pair[0].Documents > pair[1].Requests {
			moreDocuments++
		}
	}
	fmt.Printf("Comunica %s got %d right. On those, the medians are %.1f requests against its %.1f.\n",
		pairs[0][1].Version, len(pairs), median(func(own, _ outcome) float64 { return float64(own.Requests) }),
		median(func(_, peer outcome) float64 { return float64(peer.Requests) }))
	fmt.Printf("ldwalk sent more requests on %d, and more for documents on %d.\n", costlier, moreDocuments)
	fmt.Printf("By the median, its query took %.0f times as long as ldwalk's, and its process %.0f times as long.\n",
		median(func(own, peer outcome) float64 { return peer.MS / own.MS }), median(func(own, peer outcome) float64 { return peer.processMS / own.processMS }))
	fmt.Printf("Its query alone took %.0f times as long as ldwalk's whole process.\n", median(func(own, peer outcome) float64 { return peer.MS / own.processMS }))
}

func (b bench) program() string { return filepath.Join(b.folder, "ldwalk") }

func (b bench) install() error {
	commands := []*exec.Cmd{exec.Command("go", "build", "-o", b.program(), "./cmd/ldwalk")}
	if _, err := os.Stat(peerFolder + "/node_modules"); err != nil {
		commands = append(commands, exec.Command("npm", "install", "--prefix", peerFolder, "--no-package-lock", "--ignore-scripts"))
	}
	for _, command := range commands {
		if out, err := command.CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", command, err, out)
		}
	}
	return nil
}

func (b bench) ldwalk(q testweb.SolidQuery) (outcome, error) {
	file := filepath.Join(b.folder, "report.json")
	command := exec.Command(b.program(), "query", "--report", file, "--map", testweb.SolidOrigin+"/="+b.mirror, "--per-host", "16", "--format", "tsv", "-f", "-")
	command.Stdin = strings.NewReader(q.Text)
	command.Env = append(os.Environ(), "XDG_CACHE_HOME="+filepath.Join(b.folder, q.Name))
	b.web.Forget()
	out, ms, err := output(command)
	if err != nil {
		return outcome{}, err
	}
	var report source.Report
	text, err := os.ReadFile(file)
	if err = errors.Join(err, json.Unmarshal(text, &report)); err != nil {
		return outcome{}, err
	}
	o := outcome{TSV: string(out), MS: float64(max(report.ElapsedMS, 1)), processMS: ms}
	for _, hit := range b.web.Log() {
		if o.Requests++; !strings.HasSuffix(hit.URL, "/robots.txt") && !strings.HasSuffix(hit.URL, "/.well-known/void") {
			o.Documents++
		}
	}
	return o, nil
}

func (b bench) comunica(q testweb.SolidQuery, limit string) (o outcome, err error) {
	out, ms, err := output(exec.Command("node", peerFolder+"/run.mjs", q.Text, testweb.SolidOrigin+"/", b.mirror, limit))
	if err == nil {
		err = json.Unmarshal(out, &o)
	}
	o.processMS = ms
	return o, err
}

func output(command *exec.Cmd) (out []byte, ms float64, err error) {
	began := time.Now()
	out, err = command.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%w\n%s", err, exit.Stderr)
	}
	return out, time.Since(began).Seconds() * 1000, err
}
