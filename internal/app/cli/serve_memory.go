package cli

import (
	"math"
	"runtime/debug"
	"runtime/metrics"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/internal/app/memory"
	"github.com/ldwalk/ldwalk/internal/app/server"
)

const (
	// leastShare is the least default of --max-memory, under which hardly a query could run.
	leastShare = 500_000
	// cramped is the default of --max-memory under which the operator is told how to raise it.
	cramped = 32_000_000
)

// shareMemory sets the defaults under which all the queries together fit the memory that
// is left, now that the data is loaded.
//
// Each query has an equal share. Its buffer, which doubles as it grows, may take a quarter.
// Of the rest it may hold two fifths: the other three are for the copy that a growing table
// makes of itself, and for garbage.
func shareMemory(o *server.Options, flags *pflag.FlagSet) {
	room := memory.Room()
	share := room / int64(o.MaxQueries)
	if !flags.Changed("buffer") {
		o.Buffer = max(min(o.Buffer, share/8), 1)
	}
	if !flags.Changed("max-memory") {
		o.Search.MaxMemory = max((share-2*o.Buffer)/5*2, leastShare)
		if o.Search.MaxMemory < cramped {
			o.Log.Warn("memory is short, so large queries will be partial; a lower --max-queries gives each more",
				"max-memory", humanize.Bytes(uint64(o.Search.MaxMemory)), "max-queries", o.MaxQueries)
		}
	}
	// The collector must work harder before the system steps in. A GOMEMLIMIT from the user stands.
	if debug.SetMemoryLimit(-1) == math.MaxInt64 {
		held := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
		metrics.Read(held)
		debug.SetMemoryLimit(int64(held[0].Value.Uint64()) + room/4*3)
	}
}
