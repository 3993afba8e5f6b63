package run

import (
	"errors"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/option"
)

// Options has the fields of search.Options, which converts to it. That package has
// the type of the algorithm's name, and is above this one.
type Options[Algorithm ~string] struct {
	Algorithm   Algorithm
	AnyOrder    bool
	Workers     int
	Limit       int
	MaxLength   int
	MaxTriples  int
	MaxRequests int
	Timeout     time.Duration
	Untrusted   bool
	MaxMemory   int64
}

// Plain returns o with the algorithm as a string.
func (o Options[Algorithm]) Plain() Options[string] {
	return Options[string]{
		string(o.Algorithm), o.AnyOrder, o.Workers, o.Limit, o.MaxLength, o.MaxTriples, o.MaxRequests, o.Timeout, o.Untrusted, o.MaxMemory,
	}
}

// Check returns an error for each setting that cannot be.
func (o Options[Algorithm]) Check() error {
	return errors.Join(
		option.OneOf("Algorithm", "algorithm", o.Algorithm, "astar", "bfs", "dfs"),
		option.AtLeast("Workers", o.Workers, 0), option.AtLeast("Limit", o.Limit, 0), option.AtLeast("MaxLength", o.MaxLength, 0),
		option.AtLeast("MaxTriples", o.MaxTriples, 0), option.AtLeast("MaxRequests", o.MaxRequests, -1),
		option.AtLeast("Timeout", o.Timeout, 0), option.AtLeast("MaxMemory", o.MaxMemory, 0),
	)
}
