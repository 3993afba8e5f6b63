// Package defaults has the settings that apply where the user gives none. The
// library, the command line and the server all take them from here.
package defaults

import "time"

// The defaults of traverse.Options and traverse.Search.
const (
	Workers        = 16
	PerHost        = 4
	Rate           = 10
	Retries        = 3
	RequestTimeout = 30 * time.Second
	MaxDocument    = 64_000_000
	MaxRequests    = 10_000
)
