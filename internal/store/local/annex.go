package local

import (
	"encoding/json"
	"errors"
	"maps"
	"runtime/debug"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// ErrGraphsMerged is the error for asking such data for its named graphs.
var ErrGraphsMerged = errors.New("the data comes from an index of format 1, which did not keep named graphs; " +
	"build it again from its RDF files with `ldwalk index`")

// These sections hold JSON, and each is absent where it would be empty.
const (
	gapsSection     = "gaps"
	prefixesSection = "prefixes"
	mergedSection   = "merged"
)

// mostPrefixes keeps an index of very many files quick to open.
const mostPrefixes = 4096

// annex is what is known of the files besides their triples.
type annex struct {
	gaps     []ledger.Gap // what could not be read
	prefixes rdf.Prefixes
	merged   bool // some triples come from an index of format 1, so their named graphs are lost
}

// add adds what is known of a later file.
func (a *annex) add(b annex) {
	a.gaps, a.merged = append(a.gaps, b.gaps...), a.merged || b.merged
	if a.prefixes == nil {
		a.prefixes = rdf.Prefixes{}
	}
	for _, name := range slices.Sorted(maps.Keys(b.prefixes)) {
		if _, known := a.prefixes[name]; !known && len(a.prefixes) < mostPrefixes {
			a.prefixes[name] = b.prefixes[name]
		}
	}
}

// storedGap fixes the names of a gap's fields in the file.
type storedGap struct {
	Node   string        `json:"node"`
	URL    string        `json:"url"`
	Reason source.Reason `json:"reason"`
	Detail string        `json:"detail"`
}

func (a *annex) write(w *blockfile.Writer) (err error) {
	section := func(name string, wanted bool, value any) {
		if wanted && err == nil {
			w.Begin(name)
			err = json.NewEncoder(w).Encode(value)
		}
	}
	gaps := make([]storedGap, len(a.gaps))
	for i, gap := range a.gaps {
		gaps[i] = storedGap(gap)
	}
	section(gapsSection, len(gaps) > 0, gaps)
	section(prefixesSection, len(a.prefixes) > 0, a.prefixes)
	section(mergedSection, a.merged, true)
	return err
}

func readAnnex(x *index.Index) (a annex) {
	f := x.File()
	defer f.Guard(debug.SetPanicOnFault(true))
	var gaps []storedGap
	for name, value := range map[string]any{gapsSection: &gaps, prefixesSection: &a.prefixes, mergedSection: &a.merged} {
		if s := f.Section(name); s != nil && json.Unmarshal(s.Bytes(0, s.Size), value) != nil {
			_ = f.Fail("its section " + name + " cannot be decoded")
		}
	}
	for _, gap := range gaps {
		a.gaps = append(a.gaps, ledger.Gap(gap))
	}
	a.merged = a.merged || x.Format1()
	return a
}
