//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
)

// question is a line to an engine's process.
type question struct {
	Query    string // in the engine's language
	From, To string // in place of a query, the ends of a shortest path
	Check    bool   // whether to give the Sum
	Timeout  float64
}

type reply struct {
	Rows int
	// Sum adds up the CRC-32 of each row: its values in the order of the variables' names,
	// with tabs between. For a shortest path it is the length.
	Sum     uint32
	CPU     seconds
	Failure string
}

// engine answers questions, one at a time. An error ends the benchmark; a Failure does not.
type engine func(question) (reply, error)

// start runs a program that answers each line with a line.
func start(program string, args ...string) (e engine, stop func(), err error) {
	cmd := exec.Command(program, args...)
	cmd.Stderr = os.Stderr
	var in io.Writer
	var out io.Reader
	if in, err = cmd.StdinPipe(); err == nil {
		out, err = cmd.StdoutPipe()
	}
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, nil, err
	}
	questions, replies := json.NewEncoder(in), json.NewDecoder(out)
	ask := func(q question) (r reply, err error) {
		if err = questions.Encode(q); err == nil {
			err = replies.Decode(&r)
		}
		if err != nil {
			err = fmt.Errorf("%s gave no reply to %+v: %w", cmd, q, err)
		}
		return r, err
	}
	return ask, func() { _, _ = cmd.Process.Kill(), cmd.Wait() }, nil
}

// open starts a version on its own index of a file.
func (b *bench) open(v version, file string) (e engine, stop func(), err error) {
	index, err := b.index(v, file)
	if err != nil {
		return nil, nil, err
	}
	return start(v.program, index)
}

// race puts a question to each engine: once for its rows, and then in turns for the time.
func (b *bench) race(q question, engines ...engine) (replies []reply, err error) {
	replies, q.Timeout = make([]reply, len(engines)), b.timeout.Seconds()
	for round := range b.rounds + 1 {
		q.Check = round == 0
		for i, ask := range engines {
			best := &replies[i]
			if best.Failure != "" {
				continue
			}
			r, err := ask(q)
			switch {
			case err != nil:
				return nil, err
			case round == 0 || r.Failure != "":
				*best = r
			case r.Rows != best.Rows:
				best.Failure = fmt.Sprintf("%d rows, and then %d", best.Rows, r.Rows)
			case round == 1 || r.CPU < best.CPU:
				best.CPU = r.CPU
			}
		}
	}
	return replies, nil
}

// agree reports whether two replies have the same rows. Under a limit that is reached, any will do.
func agree(a, b reply, limit int) bool {
	return a.Rows == b.Rows && (a.Sum == b.Sum || limit > 0 && a.Rows == limit)
}
