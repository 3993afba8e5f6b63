//go:build linux

// Command runner answers the benchmark's questions through ldwalk's Go API. It is built
// from this tree and from the first release, so it uses only what that release exports.
//
//	runner INDEX                  a question in JSON on each line; a reply to each
//	runner INDEX FILE MEMORY      builds INDEX
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

type question struct {
	Query    string
	From, To string // in place of a query, the ends of a shortest path
	Check    bool
	Timeout  float64
}

type reply struct {
	Rows    int
	Sum     uint32
	CPU     float64
	Failure string
}

func main() {
	if err := run(os.Args[1], os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, "runner:", err)
		os.Exit(1)
	}
}

func run(index string, build []string) error {
	if len(build) == 2 {
		memory, err := strconv.ParseInt(build[1], 10, 64)
		if err == nil {
			_, err = traverse.BuildIndex(context.Background(), build[:1], index, traverse.IndexOptions{Memory: memory})
		}
		return err
	}
	engine, err := traverse.New(traverse.Options{Data: []string{index}})
	if err != nil {
		return err
	}
	defer engine.Close()
	for in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout); ; {
		var q question
		if err := in.Decode(&q); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(context.Background(), time.Duration(q.Timeout*float64(time.Second)))
		var r reply
		start := cpuTime()
		err := answer(ctx, engine, q, &r)
		if r.CPU = (cpuTime() - start).Seconds(); ctx.Err() != nil {
			r.Failure = "timeout"
		} else if err != nil {
			r.Failure = err.Error()
		}
		cancel()
		if err := out.Encode(r); err != nil {
			return err
		}
	}
}

// cpuTime counts every thread, and so the collector's work too.
func cpuTime() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &t) // Linux always has this clock
	return time.Duration(t.Nano())
}

func answer(ctx context.Context, engine *traverse.Engine, q question, r *reply) error {
	if q.Query == "" {
		for path, err := range engine.Paths(ctx, rdf.IRI(q.From), rdf.IRI(q.To), traverse.PathOptions{K: 1}).Answers() {
			if err != nil {
				return err
			}
			r.Rows, r.Sum = r.Rows+1, uint32(path.Length)
		}
		return nil
	}
	query, err := traverse.ParseSPARQL(q.Query, nil)
	if err != nil {
		return err
	}
	names := query.Variables()
	sorted, values := slices.Sorted(slices.Values(names)), make([]string, len(names))
	for row, err := range engine.Select(ctx, query).Answers() {
		if err != nil {
			return err
		}
		if r.Rows++; !q.Check {
			continue
		}
		if r.Rows == 1 && len(row.Paths()) == 0 {
			return errors.New("a row has no witness")
		}
		for i, name := range sorted {
			values[i] = row.Terms[slices.Index(names, name)].Value()
		}
		r.Sum += crc32.ChecksumIEEE([]byte(strings.Join(values, "\t")))
	}
	return nil
}
