package local

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	// DefaultMemory is the budget for building where none is given.
	DefaultMemory = 1_000_000_000
	// LeastMemory is the smallest budget that a whole process can keep to.
	LeastMemory = 64_000_000
)

// OpenOptions says how to read files. The zero value is ready to use.
type OpenOptions struct {
	// LoadContext fetches a remote JSON-LD context; if nil, none can be loaded.
	LoadContext func(url string) (body []byte, finalURL string, err error)
	// Recording reads a file whose content is WARC; if nil, such a file is refused.
	// It calls emit from one goroutine at a time.
	Recording func(ctx context.Context, path string, emit func(rdf.Triple)) ([]ledger.Gap, error)
	// Memory is the budget in bytes for building. A graph that needs more is
	// sorted in temporary files.
	Memory int64
	// TempDir is the folder for those; if empty, the system's.
	TempDir string
	// Warn, if set, is told of the files in a folder or an archive that were passed
	// over, and of an empty pipe.
	Warn func(message string)
	// Progress, if set, is called now and then, from one goroutine at a time.
	Progress func(Progress)
}

// Progress says how far one stage of building has come.
type Progress struct {
	Stage       string // "reading", in bytes of the files, or "writing" or "naming", in steps
	Done, Total int64  // Total is 0 where it is not known, as for a pipe
}

func (o *OpenOptions) report(stage string, done, total int64) {
	if o.Progress != nil {
		o.Progress(Progress{stage, done, total})
	}
}

// chunkMemory is what the builder may hold. The rest of the budget is for the
// garbage that growing tables and the parser leave between two collections.
func (o *OpenOptions) chunkMemory() int64 { return cmp.Or(o.Memory, DefaultMemory) / 3 }

// Open returns the union of the files: RDF in any syntax, HDT, recordings and
// indexes, compressed or not, told apart by their content. A folder or an archive
// stands for the files in it, and "-" for standard input. An arc's origin is the
// first file that has its triple. No two files share a blank node.
//
// The largest uncompressed index is opened in place, in a time that does not
// depend on its size. The other files are read through.
func Open(ctx context.Context, files []string, o OpenOptions) (*Graph, error) {
	inputs, err := listInputs(files, nil, &o)
	if err != nil {
		return nil, err
	}
	var origins []string
	var largest *input
	for _, in := range inputs {
		origins = append(origins, in.name)
		if in.isIndex() && (largest == nil || in.info.Size() > largest.info.Size()) {
			largest = in
		}
	}
	if largest == nil {
		s, err := loadStore(ctx, inputs, &o)
		if err != nil {
			return nil, err
		}
		return s.graph(origins, &o), nil
	}
	data, release, err := mapPath(largest.name)
	if err != nil {
		return nil, err
	}
	base, err := openStore(largest.name, data, release, false)
	if err != nil {
		return nil, err
	}
	if len(inputs) == 1 {
		return base.graph(origins, &o), nil
	}
	rest, err := loadStore(ctx, slices.Delete(inputs, largest.number, largest.number+1), &o)
	if err != nil {
		return nil, errors.Join(err, base.release())
	}
	g, parts := &Graph{origins: origins, names: newNameFinder(&o)}, []*store{base, rest}
	if largest.number > 0 {
		slices.Reverse(parts)
	}
	for _, s := range parts {
		g.add(s.annex)
		s.CacheTerms()
	}
	g.release = func() error { return errors.Join(base.release(), rest.release()) }
	if g.data, err = newOverlay(ctx, largest, base.Index, rest.Index); err != nil {
		return nil, errors.Join(err, g.release())
	}
	return g, nil
}

// Read is [Open] for one stream. The name is the origin of its arcs, and its extension
// is a hint. Relative IRIs resolve against it, as a URL or else as a file's name.
func Read(ctx context.Context, name string, r io.Reader, o OpenOptions) (*Graph, error) {
	s, err := loadStore(ctx, []*input{{name: name, stream: r}}, &o)
	if err != nil {
		return nil, err
	}
	return s.graph([]string{name}, &o), nil
}

func loadStore(ctx context.Context, inputs []*input, o *OpenOptions) (*store, error) {
	l := newLoader(o, true)
	defer l.builder.Close()
	if err := l.load(ctx, inputs); err != nil {
		return nil, err
	}
	return l.store(ctx, "the temporary index of "+inputs[0].name)
}
