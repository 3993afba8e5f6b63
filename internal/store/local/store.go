package local

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"

	"github.com/edsrzf/mmap-go"

	"github.com/ldwalk/ldwalk/internal/scratch"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
)

// store is one index and the memory under it.
type store struct {
	*index.Index
	annex
	release func() error // frees the memory at once
}

// openStore reads the index in data, which name stands for in errors. If data is
// mapped, release is not nil, and is called once nothing can read data any more.
// A file that this process has just written is trusted, and not checked.
func openStore(name string, data []byte, release func() error, trusted bool) (*store, error) {
	file, err := blockfile.Open(name, data, release != nil && !trusted)
	s := &store{release: func() error { return nil }}
	if release != nil {
		s.release = sync.OnceValue(release)
	}
	if err == nil {
		if trusted {
			file.Trust()
		}
		s.Index, err = index.Open(file)
	}
	if err == nil {
		s.annex = readAnnex(s.Index)
		err = file.Err()
	}
	if err != nil {
		return nil, errors.Join(err, s.release())
	}
	// Every read of the file defers its Guard, and so keeps it reachable.
	runtime.AddCleanup(file, func(release func() error) { _ = release() }, s.release)
	return s, nil
}

func (s *store) graph(origins []string, o *OpenOptions) *Graph {
	s.CacheTerms()
	return &Graph{origins: origins, annex: s.annex, names: newNameFinder(o), data: s.Index, release: s.release}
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
		return openStore(name, data, release, true)
	}
	var data bytes.Buffer
	if err := write(&data); err != nil {
		return nil, err
	}
	return openStore(name, data.Bytes(), nil, true)
}

// write writes the sections for what was read.
func (l *loader) write(ctx context.Context, w *blockfile.Writer) error {
	err := l.builder.Write(ctx, w, func(done, total int64) { l.options.report("writing", done, total) })
	if err != nil {
		return err
	}
	return l.annex.write(w)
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
