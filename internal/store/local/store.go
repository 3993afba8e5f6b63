package local

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/edsrzf/mmap-go"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/scratch"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
)

// gapsSection holds, as JSON, what could not be read of an index's input.
const gapsSection = "gaps"

// store is one index and the memory under it.
type store struct {
	*index.Index
	gaps    []ledger.Gap
	release func() error // frees the memory at once
}

// openStore reads the index in data, which name stands for in errors. If data is
// mapped, release is not nil, and is called once nothing can read data any more.
func openStore(name string, data []byte, release func() error) (*store, error) {
	file, err := blockfile.Open(name, data, release != nil)
	s := &store{release: func() error { return nil }}
	if release != nil {
		s.release = sync.OnceValue(release)
	}
	if err == nil {
		s.Index, err = index.Open(file)
	}
	if err == nil {
		s.gaps = readGaps(file)
		err = file.Err()
	}
	if err != nil {
		return nil, errors.Join(err, s.release())
	}
	// Every read of the file defers its Guard, and so keeps it reachable.
	runtime.AddCleanup(file, func(release func() error) { _ = release() }, s.release)
	return s, nil
}

func (s *store) graph(origins []string) *Graph {
	return &Graph{origins: origins, gaps: s.gaps, data: s.Index, release: s.release}
}

// store writes what was read to memory, or to a temporary file if it is too large, and opens that.
func (l *loader) store(ctx context.Context, name string) (*store, error) {
	write := func(to io.Writer) error {
		w := blockfile.NewWriter(to)
		if err := l.write(ctx, w); err != nil {
			return err
		}
		return w.Close()
	}
	if l.builder.Spilled() {
		data, release, err := mapScratch(l.options.TempDir, write)
		if err != nil {
			return nil, err
		}
		return openStore(name, data, release)
	}
	var data bytes.Buffer
	if err := write(&data); err != nil {
		return nil, err
	}
	return openStore(name, data.Bytes(), nil)
}

// write writes the sections for what was read.
func (l *loader) write(ctx context.Context, w *blockfile.Writer) error {
	err := l.builder.Write(ctx, w, func(done, total int64) { l.options.report("writing", done, total) })
	if err != nil || len(l.gaps) == 0 {
		return err
	}
	stored := make([]storedGap, len(l.gaps))
	for i, gap := range l.gaps {
		stored[i] = storedGap(gap)
	}
	w.Begin(gapsSection)
	return json.NewEncoder(w).Encode(stored)
}

// storedGap fixes the names of a gap's fields in the file.
type storedGap struct {
	Node   string        `json:"node"`
	URL    string        `json:"url"`
	Reason ledger.Reason `json:"reason"`
	Detail string        `json:"detail"`
}

func readGaps(f *blockfile.File) (gaps []ledger.Gap) {
	defer f.Guard(debug.SetPanicOnFault(true))
	section := f.Section(gapsSection)
	if section == nil {
		return nil
	}
	var stored []storedGap
	if json.Unmarshal(section.Bytes(0, section.Size), &stored) != nil {
		_ = f.Fail("its list of gaps cannot be decoded")
	}
	for _, gap := range stored {
		gaps = append(gaps, ledger.Gap(gap))
	}
	return gaps
}

// mapPath maps a file that is not empty, until release is called.
func mapPath(path string) (data []byte, release func() error, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	m, err := mmap.Map(f, mmap.RDONLY, 0)
	if err != nil {
		return nil, nil, fmt.Errorf("mapping %s into memory: %w", path, err)
	}
	return m, m.Unmap, nil
}

// mapScratch maps a temporary file that write fills, until release is called.
func mapScratch(dir string, write func(io.Writer) error) (data []byte, release func() error, err error) {
	f, err := scratch.Create(dir)
	if err != nil {
		return nil, nil, err
	}
	var m mmap.MMap
	if err = write(f); err == nil {
		m, err = mmap.Map(f.File, mmap.RDONLY, 0)
	}
	if err != nil {
		return nil, nil, errors.Join(err, f.Close())
	}
	return m, func() error { return errors.Join(m.Unmap(), f.Close()) }, nil
}
