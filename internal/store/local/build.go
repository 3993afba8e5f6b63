package local

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/edsrzf/mmap-go"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
)

// BuildOptions says how to build an index. Temporary files go beside it unless
// TempDir is set, since the system's folder is often small, or is memory.
type BuildOptions struct {
	OpenOptions
	// Extend, if set, is given the finished graph, and writes optional sections.
	Extend func(ctx context.Context, x *index.Index, w *blockfile.Writer) error
}

// Summary describes an index that was built.
type Summary struct {
	Terms, Triples, Bytes int64
	Gaps                  []ledger.Gap
}

// Build writes the union of the files, read as by [Open], as an index. Whatever
// happens, path holds either what it held before or the whole index.
func Build(ctx context.Context, files []string, path string, o BuildOptions) (Summary, error) {
	summary, err := build(ctx, files, path, o)
	// A full disk is named by its folder, and not by a temporary file that is gone.
	if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Op == "write" {
		err = cannotWrite(filepath.Dir(failure.Path), failure)
	}
	return summary, err
}

func cannotWrite(dir string, pathError error) error {
	if abs, err := filepath.Abs(dir); err == nil {
		dir = abs
	}
	return fmt.Errorf("cannot write in the folder %s: %w", dir, errors.Unwrap(pathError))
}

func build(ctx context.Context, files []string, path string, o BuildOptions) (Summary, error) {
	old, _ := os.Stat(path) // nil if there is none
	inputs, err := listInputs(files, old, &o.OpenOptions)
	if err != nil {
		return Summary{}, err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := checkReplaceable(path, inputs); err != nil {
		return Summary{}, err
	}
	o.TempDir = cmp.Or(o.TempDir, filepath.Dir(path))
	// Reading may take hours, so first make sure that the result can be kept.
	for _, dir := range []string{filepath.Dir(path), o.TempDir} {
		if err := checkWritable(dir); err != nil {
			return Summary{}, err
		}
	}
	l := newLoader(&o.OpenOptions, false)
	defer l.builder.Close()
	if err := l.load(ctx, inputs); err != nil {
		return Summary{}, err
	}
	summary := Summary{Gaps: l.gaps}
	summary.Bytes, err = replaceFile(path, func(f *os.File) error { return l.writeFile(ctx, f, o.Extend) })
	summary.Terms, summary.Triples = l.builder.Size()
	return summary, err
}

// writeFile writes the graph, and then the sections that are made by reading it.
func (l *loader) writeFile(ctx context.Context, f *os.File, extend func(context.Context, *index.Index, *blockfile.Writer) error) error {
	buffered := bufio.NewWriterSize(f, 256<<10)
	w := blockfile.NewWriter(buffered)
	if err := l.write(ctx, w); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	s, err := openWritten(f, w)
	if err != nil {
		return err
	}
	defer func() { _ = s.release() }()
	if err := writeNames(ctx, w, s.Index, l.options); err != nil {
		return err
	}
	if extend != nil {
		if err := extend(ctx, s.Index, w); err != nil {
			return err
		}
	}
	return cmp.Or(w.Close(), buffered.Flush())
}

// openWritten opens what w has written to f so far. w can go on, over the ending that this adds.
func openWritten(f *os.File, w *blockfile.Writer) (*store, error) {
	end, err := f.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, err
	}
	if _, err := f.WriteAt(w.Ending(), end); err != nil {
		return nil, err
	}
	if _, err := f.Seek(end, io.SeekStart); err != nil { // on Windows WriteAt may have moved it
		return nil, err
	}
	data, err := mmap.Map(f, mmap.RDONLY, 0)
	if err != nil {
		return nil, fmt.Errorf("mapping the new index into memory: %w", err)
	}
	return openStore("the new index", data, data.Unmap, true)
}

// checkReplaceable guards against a slip such as `-o *.ttl`.
func checkReplaceable(path string, inputs []*input) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file, so an index cannot take its place", path)
	}
	head, err := readHead(path)
	if err != nil {
		return err
	}
	isInput := slices.ContainsFunc(inputs, func(in *input) bool { return in.info != nil && os.SameFile(info, in.info) })
	if strings.HasPrefix(head, indexMagic) || !isInput && (head == "" || filepath.Ext(path) == ".ldw") {
		return nil
	}
	return fmt.Errorf("%s exists and is not an index: choose another name, or delete it first", path)
}

// createIn makes a new file in dir. Unlike with os.CreateTemp, its permissions are the usual ones.
func createIn(dir string) (*os.File, error) {
	f, err := os.OpenFile(filepath.Join(dir, ".ldwalk-"+rand.Text()+".tmp"), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, cannotWrite(dir, err)
	}
	return f, nil
}

func checkWritable(dir string) error {
	f, err := createIn(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// replaceFile writes a file under another name, and renames it once it is all on the disk.
func replaceFile(path string, write func(*os.File) error) (size int64, err error) {
	f, err := createIn(filepath.Dir(path))
	if err != nil {
		return 0, err
	}
	defer func() {
		if err != nil {
			_, _ = f.Close(), os.Remove(f.Name())
		}
	}()
	if err := write(f); err != nil {
		return 0, err
	}
	if size, err = f.Seek(0, io.SeekCurrent); err != nil {
		return 0, err
	}
	if old, err := os.Stat(path); err == nil {
		_ = f.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return 0, err
	}
	return size, os.Rename(f.Name(), path)
}
