package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

const (
	comunicaFolder  = "bench/peers/comunica"
	comunicaSeconds = "20"
)

// comunica runs each query to its end, by ldwalk and by Comunica's link traversal.
func (b *bench) comunica() (*table, error) {
	if _, err := os.Stat(comunicaFolder + "/node_modules"); err != nil {
		if _, err := watch(exec.Command("npm", "install", "--prefix", comunicaFolder, "--no-package-lock", "--ignore-scripts")); err != nil {
			return nil, err
		}
	}
	t := newTable("query", "answers", "documents", "time", "Comunica: answers", "requests", "time", "ended by")
	var best peerRun
	for _, q := range b.queries {
		web, err := b.serve(q, nil)
		if err != nil {
			return nil, err
		}
		defer web.Close()
		report, documents, err := ask(web, q, traverse.Search{})
		if err != nil {
			return nil, err
		}
		// Some paths work only if it is given the start, and some only if it is not.
		best = peerRun{Answers: -1}
		for _, start := range []string{"", q.Start.Value()} {
			run, err := runComunica(web, q, start)
			if err != nil {
				return nil, err
			}
			if run.Answers > best.Answers || run.Answers == best.Answers && best.Ended == "error" {
				best = run
			}
			if best.Answers == q.Answers {
				break
			}
		}
		t.row(q.Name, report.Answers, documents, time.Duration(report.ElapsedMS)*time.Millisecond,
			best.Answers, best.requests, time.Duration(best.MS)*time.Millisecond, best.Ended)
	}
	t.remark("The peer is @comunica/query-sparql-link-traversal %s, with a limit of %s s a query.", best.Version, comunicaSeconds)
	return t, nil
}

type peerRun struct {
	Version, Ended string
	Answers, MS    int
	requests       int
}

func runComunica(web *testweb.Web, q testweb.Query, start string) (run peerRun, err error) {
	web.Forget()
	mirrors, _ := json.Marshal(web.Mirrors()) // strings always encode
	var out bytes.Buffer
	node := exec.Command("node", comunicaFolder+"/run.mjs", start,
		fmt.Sprintf("SELECT DISTINCT ?x WHERE { %s %s ?x }", q.Start, q.Path), string(mirrors), comunicaSeconds)
	node.Stdout = &out
	if _, err := watch(node); err != nil {
		return run, err
	}
	run.requests = len(web.Log())
	err = json.Unmarshal(out.Bytes(), &run)
	return run, err
}
