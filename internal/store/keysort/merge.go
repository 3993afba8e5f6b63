package keysort

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// AppendEntry front-codes a key that follows previous: as two uvarints it writes how
// many bytes of that to keep and how many to add, and then those.
func AppendEntry(buf, previous []byte, key string) []byte {
	shared := 0
	for n := min(len(previous), len(key)); shared < n && previous[shared] == key[shared]; {
		shared++
	}
	buf = binary.AppendUvarint(buf, uint64(shared))
	buf = binary.AppendUvarint(buf, uint64(len(key)-shared))
	return append(buf, key[shared:]...)
}

// EntryReader reads what AppendEntry wrote, for Merge.
func EntryReader(r *bufio.Reader) func(*string) error {
	var buf []byte
	return func(key *string) error {
		keep, err := binary.ReadUvarint(r)
		if err != nil {
			return err
		}
		size, err := binary.ReadUvarint(r)
		if err != nil {
			return err
		}
		buf = slices.Grow(buf[:keep], int(size))[:keep+size]
		_, err = io.ReadFull(r, buf[keep:])
		*key = string(buf)
		return err
	}
}

// Merge calls emit with the items of sorted runs, in order. Each of next reads
// the next item of a run, or returns io.EOF.
func Merge[T any](next []func(*T) error, compare func(a, b *T) int, emit func(run int, item T) error) error {
	heads := make([]T, len(next))
	var heap []int // of runs, by their heads
	for run := range next {
		if err := next[run](&heads[run]); err == nil {
			heap = append(heap, run)
		} else if !errors.Is(err, io.EOF) {
			return err
		}
	}
	order := func(a, b int) int { return compare(&heads[a], &heads[b]) }
	slices.SortFunc(heap, order)
	for len(heap) > 0 {
		run := heap[0]
		if err := emit(run, heads[run]); err != nil {
			return err
		}
		if err := next[run](&heads[run]); err != nil {
			if !errors.Is(err, io.EOF) {
				return err
			}
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		for i, child := 0, 1; child < len(heap); i, child = child, 2*child+1 {
			if child+1 < len(heap) && order(heap[child+1], heap[child]) < 0 {
				child++
			}
			if order(heap[i], heap[child]) <= 0 {
				break
			}
			heap[i], heap[child] = heap[child], heap[i]
		}
	}
	return nil
}
