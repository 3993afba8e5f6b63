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
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/hdt"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

const warcMagic = "WARC/"

// noRDFError is the failure of a file in which nothing could be read as RDF.
type noRDFError struct{ error }

func (e noRDFError) Unwrap() error { return e.error }

func hasNoRDF(err error) bool { return errors.As(err, new(noRDFError)) }

// reading is an input, or a member of an archive in one, being read.
type reading struct {
	input    *input
	name     string // for a member, the archive's and then its own
	scope    string
	depth    int // the archives around it
	options  *OpenOptions
	annex    *annex
	emit     func(t rdf.Triple, named rdf.Term)
	progress func(bytes int64) // of the input
}

// read emits the input's triples, and adds the rest to the annex.
func (r *reading) read(ctx context.Context) (err error) {
	var f io.ReadCloser
	if r.input.stream != nil {
		f = interruptible(r.input.stream)
	} else if f, err = os.Open(r.name); err != nil {
		return err
	}
	defer f.Close()
	// Closing the file ends the parse, and a read that waits on a pipe.
	defer context.AfterFunc(ctx, func() { _ = f.Close() })()
	counted := &countingReader{r: f, tell: r.progress}
	if err = r.content(ctx, counted); err == nil && counted.n == 0 && !r.input.isRegular() && r.options.Warn != nil {
		r.options.Warn(r.name + " is empty") // as when the command before the pipe has failed
	}
	return err
}

// interruptible returns a reader whose Close ends a Read that waits on r.
func interruptible(r io.Reader) io.ReadCloser {
	out, in := io.Pipe()
	go func() {
		_, err := io.Copy(in, r)
		_ = in.CloseWithError(err) // it never fails
	}()
	return out
}

func (r *reading) content(ctx context.Context, raw io.Reader) error {
	plain, err := decompress(raw)
	if err != nil {
		return r.failed(err)
	}
	defer plain.Close()
	content := bufio.NewReaderSize(plain, 32<<10)
	first, err := content.Peek(tarHeaderSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return r.failed(err)
	}
	head := string(first)
	// Where the content is the input's own bytes, it needs no copy.
	inPlace := r.depth == 0 && len(r.input.head) > 0 && strings.HasPrefix(head, r.input.head)
	switch {
	case isTar(head):
		return r.tar(ctx, content)
	case isZip(head):
		return r.zip(ctx, content, inPlace)
	case strings.HasPrefix(head, warcMagic):
		return r.recording(ctx, content, inPlace || r.depth == 0 && strings.HasPrefix(r.input.head, "\x1F\x8B"))
	case strings.HasPrefix(head, indexMagic), strings.HasPrefix(head, hdt.Magic):
		data, release, err := r.mapContent(content, inPlace)
		if err != nil {
			return r.failed(err)
		}
		if strings.HasPrefix(head, indexMagic) {
			return r.index(ctx, data, release)
		}
		return r.failed(errors.Join(r.hdt(ctx, data), release()))
	}
	return r.failed(r.text(content))
}

func (r *reading) failed(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%s: the file is truncated: %w", r.name, err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	return nil
}

func (r *reading) mapContent(content io.Reader, inPlace bool) (data []byte, release func() error, err error) {
	if inPlace {
		return mapPath(r.name)
	}
	return mapScratch(r.options.TempDir, func(w io.Writer) error {
		_, err := io.Copy(w, content)
		return err
	})
}

// withFile calls use with the name of a file that has the content, for readers that seek.
func (r *reading) withFile(content io.Reader, inPlace bool, use func(path string) error) error {
	if inPlace {
		return use(r.name)
	}
	f, err := os.CreateTemp(r.options.TempDir, ".ldwalk-*.tmp")
	if err != nil {
		return fmt.Errorf("making a temporary file: %w", err)
	}
	defer os.Remove(f.Name())
	_, err = io.Copy(f, content)
	if err := errors.Join(err, f.Close()); err != nil {
		return r.failed(err)
	}
	return use(f.Name())
}

func (r *reading) text(content io.Reader) error {
	base, err := r.base()
	if err != nil {
		return err
	}
	report, err := syntax.Parse(content, syntax.Options{
		Base: base, Name: withoutCompression(r.name), BlankScope: r.scope, LoadContext: r.options.LoadContext, Quad: r.emit,
	}, nil)
	if report.Triples == 0 {
		// What is left of a binary file must not pass for an empty graph.
		switch strings.ToLower(filepath.Ext(r.name)) {
		case ".ldw":
			return fmt.Errorf("%w: it is truncated, or does not start as an index does", blockfile.ErrDamaged)
		case ".hdt":
			return fmt.Errorf("%w: it is truncated, or does not start with %s", hdt.ErrDamaged, hdt.Magic)
		case ".zip", ".tar", ".tgz", ".xz":
			if err == nil && report.SkippedCount == 0 && r.depth == 0 && r.input.isRegular() && r.input.size() == 0 {
				return io.ErrUnexpectedEOF
			}
		}
		if err == nil && report.SkippedCount > 0 {
			err = fmt.Errorf("no statement could be read: %w", report.Skipped[0])
		}
		if err == nil && report.Format == "html" {
			err = fmt.Errorf("%w: an HTML page with no RDFa or JSON-LD in it", syntax.ErrNotRDF)
		}
		// Any text is tried as Turtle, but broken JSON-LD or RDF/XML is data that was lost.
		if errors.Is(err, syntax.ErrNotRDF) || errors.As(err, new(*syntax.Error)) && report.Format != "jsonld" && report.Format != "rdfxml" {
			return noRDFError{err}
		}
	}
	if err == nil {
		r.annex.add(annex{gaps: r.gapsOf(&report), prefixes: report.Prefixes})
	}
	return err
}

func (r *reading) gapsOf(report *syntax.Report) (gaps []ledger.Gap) {
	for _, fault := range report.Skipped {
		gap := ledger.Gap{URL: r.name, Reason: source.Syntax, Detail: fault.Error()}
		if errors.Is(fault, syntax.ErrContext) {
			gap.Reason = source.Context
		} else if errors.Is(fault, syntax.ErrLimit) {
			gap.Reason = source.TooLarge
		}
		gaps = append(gaps, gap)
	}
	if more := report.SkippedCount - len(gaps); more > 0 {
		gaps = append(gaps, ledger.Gap{URL: r.name, Reason: source.Syntax, Detail: fmt.Sprintf("and %d more skipped", more)})
	}
	return gaps
}

// base returns what relative IRIs resolve against. To a member its archive is a folder.
func (r *reading) base() (string, error) {
	if u, err := url.Parse(r.name); r.input.stream != nil && err == nil && len(u.Scheme) > 1 {
		return r.name, nil
	}
	if r.input.stream == os.Stdin {
		return (&url.URL{Scheme: "file", Path: "/dev/stdin" + strings.TrimPrefix(r.name, standardInput)}).String(), nil
	}
	abs, err := filepath.Abs(r.name)
	u := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(abs), "/")}
	return u.String(), err
}

func (r *reading) recording(ctx context.Context, content io.Reader, inPlace bool) error {
	if r.options.Recording == nil {
		return r.failed(errors.New("a recording cannot be read here"))
	}
	return r.withFile(content, inPlace, func(path string) error {
		gaps, err := r.options.Recording(ctx, path, func(t rdf.Triple) { r.emitScoped(t, rdf.Term{}) })
		if r.annex.add(annex{gaps: gaps}); err != nil && !strings.Contains(err.Error(), r.name) {
			err = r.failed(err)
		}
		return err
	})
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
		r.emitScoped(t, rdf.Term{})
		done++
		return r.step(ctx, done, f.Len())
	})
}

func (r *reading) index(ctx context.Context, data []byte, release func() error) error {
	s, err := openStore(r.name, data, release, false)
	if err != nil {
		return err
	}
	defer func() { _ = s.release() }()
	var arcs []graph.Arc
	var graphs []graph.ID
	forward := everyArc(false)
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
			t.Object, graphs = s.Term(arc.To), s.GraphsOf(graphs[:0], graph.Edge{From: node, Arc: arc})
			if s.Err() != nil {
				break
			}
			for _, name := range graphs {
				r.emitScoped(t, s.Term(name))
			}
			if len(graphs) == 0 {
				r.emitScoped(t, rdf.Term{})
			}
		}
		if err := errors.Join(s.Err(), r.step(ctx, int64(node), int64(s.Len()))); err != nil {
			return err
		}
	}
	r.annex.add(s.annex)
	return nil
}

// step reports progress through a mapped file, now and then.
func (r *reading) step(ctx context.Context, done, total int64) error {
	if done%(1<<14) != 0 {
		return nil
	}
	if r.depth == 0 {
		r.progress(int64(float64(r.input.size()) * float64(done) / float64(total)))
	}
	return context.Cause(ctx)
}

// emitScoped emits a triple whose blank nodes no parser has put in the file's scope.
func (r *reading) emitScoped(t rdf.Triple, named rdf.Term) {
	if r.input.shared || r.depth > 0 {
		t.Subject, t.Object, named = scoped(r.scope, t.Subject), scoped(r.scope, t.Object), scoped(r.scope, named)
	}
	r.emit(t, named)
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
