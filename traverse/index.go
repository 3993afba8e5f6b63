package traverse

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/store/sketch"
)

// IndexOptions says how to build an index. The zero value is ready to use.
type IndexOptions struct {
	// Sketches is the number of rounds of landmarks to store for [PathOptions.Approx],
	// at most 32. The usual number is 2; with 0 the index has no sketches.
	Sketches int
	// Memory is the budget in bytes, at least 64 MB; 0 means 1 GB. Larger input is
	// sorted in temporary files. Sketches take 34 bytes a term, if that is more.
	Memory int64
	// TempDir is the folder for temporary files; if empty, that of the index.
	TempDir string
	// Progress, if set, is called often, from one goroutine at a time. The stages are
	// "reading", "writing", "naming" and "sketching". The total is 0 where it is not known.
	Progress func(stage string, done, total int64)
	// Fetch says how remote JSON-LD contexts are fetched and recordings are read.
	// Its Data and Endpoints are not used.
	Fetch Options
}

// IndexReport describes an index that was built.
type IndexReport struct {
	Triples, Terms int64 // distinct ones
	Bytes          int64
	// Gaps is what could not be read of the files. The index keeps the list, and
	// every run on it reports them.
	Gaps []Gap
}

// BuildIndex writes the union of the files, which are any that [Options.Data] takes,
// as an index that opens at once whatever its size. However it ends, path holds
// either the whole index or what it held before. It refuses to replace a file that
// is not an index, unless that is empty or has the extension .ldw.
func BuildIndex(ctx context.Context, files []string, path string, o IndexOptions) (IndexReport, error) {
	o.Fetch.Data, o.Fetch.Endpoints, o.Fetch.Sources = files, nil, nil
	if err := cmp.Or(o.check(path), o.Fetch.checkStorage()); err != nil {
		return IndexReport{}, err
	}
	o.Fetch.Data = nil
	e, err := NewContext(ctx, o.Fetch)
	if err != nil {
		return IndexReport{}, err
	}
	summary, err := local.Build(ctx, files, path, o.build(e.fileOptions(ctx)))
	if err := errors.Join(err, e.Close()); err != nil {
		return IndexReport{}, err
	}
	report := IndexReport{Triples: summary.Triples, Terms: summary.Terms, Bytes: summary.Bytes}
	for _, g := range summary.Gaps {
		report.Gaps = append(report.Gaps, Gap(g))
	}
	return report, nil
}

func (o *IndexOptions) check(path string) error {
	switch {
	case path == "":
		return errors.New("the index needs a file name")
	case o.Sketches < 0 || o.Sketches > sketch.MaxRounds:
		return fmt.Errorf("sketches take 1 to %d rounds, not %d", sketch.MaxRounds, o.Sketches)
	case o.Memory != 0 && o.Memory < local.LeastMemory:
		return fmt.Errorf("building an index takes a memory budget of at least %d bytes, not %d", local.LeastMemory, o.Memory)
	}
	return nil
}

func (o *IndexOptions) build(files local.OpenOptions) local.BuildOptions {
	tell := o.Progress
	if tell == nil {
		tell = func(string, int64, int64) {}
	}
	b := local.BuildOptions{OpenOptions: files}
	b.Memory, b.TempDir = cmp.Or(o.Memory, local.DefaultMemory), o.TempDir
	b.Progress = func(p local.Progress) { tell(p.Stage, p.Done, p.Total) }
	if o.Sketches > 0 {
		b.Extend = func(ctx context.Context, x *index.Index, w *blockfile.Writer) error {
			// The other half is for the graph, which may be in memory, and for garbage.
			return sketch.Write(ctx, w, x, sketch.Options{
				Rounds: o.Sketches, Memory: b.Memory / 2, Progress: func(done, total int64) { tell("sketching", done, total) },
			})
		}
	}
	return b
}
