package local

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/hdt"
	"github.com/ldwalk/ldwalk/rdf"
)

const warcMagic = "WARC/"

// indexMagic is the part of an index's magic that a copy in text mode leaves
// alone, so that such a copy is called damaged and not merely unknown.
var indexMagic = blockfile.Magic[:4]

// input is a file that the user named.
type input struct {
	path   string
	info   os.FileInfo
	number int    // its place among the inputs, from 0
	shared bool   // whether there are others
	head   string // its first bytes, if it is a regular file
}

// listInputs finds every file before any is read, and drops those named twice.
func listInputs(paths []string) (inputs []*input, err error) {
	if len(paths) == 0 {
		return nil, errors.New("no file to read")
	}
	for _, path := range paths {
		in := &input{path: path, number: len(inputs)}
		if in.info, err = os.Stat(path); err != nil {
			if strings.Contains(path, "://") {
				return nil, fmt.Errorf("%s is not a file on this machine: download it first", path)
			}
			return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
		}
		if in.info.IsDir() {
			return nil, fmt.Errorf("%s is a folder: name the files in it", path)
		}
		if slices.ContainsFunc(inputs, func(other *input) bool { return os.SameFile(in.info, other.info) }) {
			continue
		}
		if in.info.Mode().IsRegular() {
			if in.head, err = readHead(path); err != nil {
				return nil, err
			}
		}
		inputs = append(inputs, in)
	}
	for _, in := range inputs {
		in.shared = len(inputs) > 1
	}
	return inputs, nil
}

func readHead(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	// On some systems every opening of /dev/stdin shares one offset, which this leaves alone.
	head, err := io.ReadAll(io.NewSectionReader(f, 0, int64(len(blockfile.Magic))))
	return string(head), err
}

func (in *input) isIndex() bool { return strings.HasPrefix(in.head, indexMagic) }

// scope goes into the labels of the file's blank nodes.
func (in *input) scope() string { return fmt.Sprint("file", in.number+1) }

// reading is one input being read.
type reading struct {
	*input
	options  *OpenOptions
	emit     func(rdf.Triple)
	progress func(bytes int64)
}

// read emits the file's triples and returns its gaps.
func (r *reading) read(ctx context.Context) ([]ledger.Gap, error) {
	f, err := os.Open(r.path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	// Closing the file ends the parse, and a read that waits on a pipe.
	defer context.AfterFunc(ctx, func() { _ = f.Close() })()
	plain, err := textin.Decompress(&countingReader{r: f, tell: r.progress})
	if err != nil {
		return nil, r.failed(err)
	}
	defer plain.Close()
	content := bufio.NewReaderSize(plain, 64<<10)
	first, err := content.Peek(len(blockfile.Magic))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, r.failed(err)
	}
	switch head := string(first); {
	case strings.HasPrefix(head, warcMagic):
		return r.recording(ctx)
	case strings.HasPrefix(head, indexMagic), strings.HasPrefix(head, hdt.Magic):
		data, release, err := r.mapContent(head, content)
		if err != nil {
			return nil, r.failed(err)
		}
		if strings.HasPrefix(head, indexMagic) {
			return r.index(ctx, data, release)
		}
		return nil, r.failed(errors.Join(r.hdt(ctx, data), release()))
	}
	gaps, err := r.text(content)
	return gaps, r.failed(err)
}

func (r *reading) failed(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%s: the file is truncated: %w", r.path, err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.path, err)
	}
	return nil
}

// mapContent maps the file, or a plain copy if it is compressed or a pipe.
func (r *reading) mapContent(head string, content io.Reader) (data []byte, release func() error, err error) {
	if head == r.head {
		return mapPath(r.path)
	}
	return mapScratch(r.options.TempDir, func(w io.Writer) error {
		_, err := io.Copy(w, content)
		return err
	})
}

func (r *reading) text(content io.Reader) ([]ledger.Gap, error) {
	base, err := fileURL(r.path)
	if err != nil {
		return nil, err
	}
	report, err := syntax.Parse(content, syntax.Options{
		Base: base, Name: r.path, BlankScope: r.scope(), LoadContext: r.options.LoadContext,
	}, r.emit)
	if report.Triples == 0 {
		// What is left of a binary file must not pass for an empty graph.
		switch strings.ToLower(filepath.Ext(r.path)) {
		case ".ldw":
			return nil, fmt.Errorf("%w: it is truncated, or does not start as an index does", blockfile.ErrDamaged)
		case ".hdt":
			return nil, fmt.Errorf("%w: it is truncated, or does not start with %s", hdt.ErrDamaged, hdt.Magic)
		}
		if err == nil && report.SkippedCount > 0 {
			err = fmt.Errorf("no statement could be read: %w", report.Skipped[0])
		}
		if err == nil && report.Format == "html" {
			err = fmt.Errorf("%w: an HTML page with no RDFa or JSON-LD in it", syntax.ErrNotRDF)
		}
	}
	if err != nil {
		return nil, err
	}
	var gaps []ledger.Gap
	for _, fault := range report.Skipped {
		gap := ledger.Gap{URL: r.path, Reason: ledger.Syntax, Detail: fault.Error()}
		if errors.Is(fault, syntax.ErrContext) {
			gap.Reason = ledger.Context
		} else if errors.Is(fault, syntax.ErrLimit) {
			gap.Reason = ledger.TooLarge
		}
		gaps = append(gaps, gap)
	}
	if more := report.SkippedCount - len(gaps); more > 0 {
		gaps = append(gaps, ledger.Gap{URL: r.path, Reason: ledger.Syntax, Detail: fmt.Sprintf("and %d more skipped", more)})
	}
	return gaps, nil
}

// fileURL is the base for a file's relative IRIs.
func fileURL(path string) (string, error) {
	abs, err := filepath.Abs(path)
	u := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(abs), "/")}
	return u.String(), err
}

func (r *reading) recording(ctx context.Context) ([]ledger.Gap, error) {
	switch {
	case r.options.Recording == nil:
		return nil, r.failed(errors.New("a recording cannot be read here"))
	case !r.info.Mode().IsRegular():
		return nil, r.failed(errors.New("a recording cannot be read from a pipe"))
	}
	gaps, err := r.options.Recording(ctx, r.path, r.emitScoped)
	if err != nil && !strings.Contains(err.Error(), r.path) {
		err = r.failed(err)
	}
	return gaps, err
}

func (r *reading) hdt(ctx context.Context, data []byte) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if blockfile.IsFault(recover()) {
			err = fmt.Errorf("%w: it was truncated or became unreadable while in use", hdt.ErrDamaged)
		}
	}()
	f, err := hdt.Open(data)
	if err != nil {
		return err
	}
	var done int64
	return f.Triples(func(t rdf.Triple) error {
		r.emitScoped(t)
		done++
		return r.step(ctx, done, f.Len())
	})
}

func (r *reading) index(ctx context.Context, data []byte, release func() error) ([]ledger.Gap, error) {
	s, err := openStore(r.path, data, release)
	if err != nil {
		return nil, err
	}
	defer func() { _ = s.release() }()
	var arcs []graph.Arc
	forward := &graph.Filter{Out: graph.Set[graph.ID]{Except: true}}
	for node := graph.ID(1); s.Has(node); node++ {
		arcs = s.Arcs(arcs[:0], node, forward)
		var t rdf.Triple
		for i, arc := range arcs {
			if i == 0 {
				t.Subject = s.Term(node)
			}
			if i == 0 || arc.Predicate != arcs[i-1].Predicate {
				t.Predicate = s.Term(arc.Predicate)
			}
			if t.Object = s.Term(arc.To); s.Err() == nil {
				r.emitScoped(t)
			}
		}
		if err := errors.Join(s.Err(), r.step(ctx, int64(node), int64(s.Len()))); err != nil {
			return nil, err
		}
	}
	return s.gaps, nil
}

// step reports progress through a mapped file, now and then.
func (r *reading) step(ctx context.Context, done, total int64) error {
	if done%(1<<14) != 0 {
		return nil
	}
	r.progress(int64(float64(r.info.Size()) * float64(done) / float64(total)))
	return context.Cause(ctx)
}

// emitScoped emits a triple whose blank nodes no parser has put in the file's scope.
func (r *reading) emitScoped(t rdf.Triple) {
	if r.shared {
		t.Subject, t.Object = r.scoped(t.Subject), r.scoped(t.Object)
	}
	r.emit(t)
}

func (in *input) scoped(t rdf.Term) rdf.Term {
	if t.Kind() != rdf.KindBlank {
		return t
	}
	return rdf.Blank(in.scope() + "_" + t.Value())
}

type countingReader struct {
	r    io.Reader
	tell func(int64)
	n    int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.n += int64(n)
	c.tell(c.n)
	return n, err
}
