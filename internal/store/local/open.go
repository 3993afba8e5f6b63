package local

import (
	"cmp"
	"context"
	"errors"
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
	// Progress, if set, is called now and then, from one goroutine at a time.
	Progress func(Progress)
}

// Progress says how far one stage of building has come.
type Progress struct {
	Stage       string // "reading", in bytes of the files, or "writing", in steps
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
// indexes, compressed or not, told apart by their content. An arc's origin is the
// first file that has its triple. No two files share a blank node.
//
// The largest uncompressed index is opened in place, in a time that does not
// depend on its size. The other files are read through.
func Open(ctx context.Context, files []string, o OpenOptions) (*Graph, error) {
	inputs, err := listInputs(files)
	if err != nil {
		return nil, err
	}
	var origins []string
	var largest *input
	for _, in := range inputs {
		origins = append(origins, in.path)
		if in.isIndex() && (largest == nil || in.info.Size() > largest.info.Size()) {
			largest = in
		}
	}
	if largest == nil {
		s, err := loadStore(ctx, inputs, &o)
		if err != nil {
			return nil, err
		}
		return s.graph(origins), nil
	}
	data, release, err := mapPath(largest.path)
	if err != nil {
		return nil, err
	}
	base, err := openStore(largest.path, data, release)
	if err != nil {
		return nil, err
	}
	if len(inputs) == 1 {
		return base.graph(origins), nil
	}
	rest, err := loadStore(ctx, slices.Delete(inputs, largest.number, largest.number+1), &o)
	if err != nil {
		return nil, errors.Join(err, base.release())
	}
	g := &Graph{origins: origins, gaps: slices.Concat(base.gaps, rest.gaps)}
	g.release = func() error { return errors.Join(base.release(), rest.release()) }
	if g.data, err = newOverlay(ctx, largest, base.Index, rest.Index); err != nil {
		return nil, errors.Join(err, g.release())
	}
	return g, nil
}

func loadStore(ctx context.Context, inputs []*input, o *OpenOptions) (*store, error) {
	l := newLoader(o, true)
	defer l.builder.Close()
	if err := l.load(ctx, inputs); err != nil {
		return nil, err
	}
	return l.store(ctx, "the temporary index of "+inputs[0].path)
}
