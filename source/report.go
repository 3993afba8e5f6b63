package source

import "slices"

// Report says what a run took, and how far its result can be trusted. As JSON it
// is what the command line's --report writes.
type Report struct {
	Answers int `json:"answers"`
	// Requests counts every HTTP request sent: redirects, retries and robots.txt too.
	Requests        int `json:"requests"`
	Documents       int `json:"documents"`
	EndpointQueries int `json:"endpoint_queries"`
	// LabelRequests are those of Requests that were sent for labels alone.
	LabelRequests int `json:"label_requests,omitempty"`
	// WastedRows are those that endpoints were asked for ahead of the search, and that it never used.
	WastedRows int   `json:"wasted_rows,omitempty"`
	CacheHits  int   `json:"cache_hits"`
	Triples    int   `json:"triples"`
	ElapsedMS  int64 `json:"elapsed_ms"`

	// Complete says that the run ran out of work, and read every source that it needed.
	Complete bool `json:"complete"`
	// StoppedBy is empty, or names the bound that cut the run short, such as "limit"
	// or "max-requests", or is "interrupt".
	StoppedBy string `json:"stopped_by"`
	// GapCount counts all gaps. Gaps holds the first 10,000.
	GapCount int    `json:"gap_count"`
	Gaps     []Gap  `json:"gaps"`
	Notes    []Note `json:"notes"`

	// Explanation says, in words for a person, why there is no result.
	Explanation string `json:"explanation,omitempty"`
	// Error is the message of the error that failed the run.
	Error string `json:"error,omitempty"`
}

// MayMissAnswers reports whether a note says that there may be more answers than the
// sources would give, which can be so even if the run is Complete.
func (r Report) MayMissAnswers() bool {
	return slices.ContainsFunc(r.Notes, func(n Note) bool {
		return n.Kind == InverseFromDocuments || n.Kind == InverseFromLiteral || n.Kind == DescribedElsewhere
	})
}

// Gap is something that a run needed and could not read, or read only in part.
type Gap struct {
	Node string `json:"node"` // in N-Triples syntax; empty for a local file
	URL  string `json:"url"`
	// Reason is a fixed word, such as [NotFound].
	Reason string `json:"reason"`
	Detail string `json:"detail"`
}

// Note is something that may weaken even a complete run.
type Note struct {
	// Kind is a fixed word, such as [InverseFromDocuments].
	Kind  string `json:"kind"`
	Count int    `json:"count"`
	// Detail is about the first time that it happened.
	Detail string `json:"detail,omitempty"`
}

// Progress is a cheap glance at a run, for a live display.
type Progress struct {
	Answers   int   `json:"answers"`
	Requests  int   `json:"requests"`
	Documents int   `json:"documents"`
	GapCount  int   `json:"gap_count"`
	InFlight  int   `json:"in_flight"`
	ElapsedMS int64 `json:"elapsed_ms"`
	// Held counts results that are found, and wait until nothing shorter can turn up.
	Held int `json:"held"`
	// WaitingFor is the node, in N-Triples syntax, of the most urgent look-up in
	// flight, which is the one that they wait for. WaitingMS is its age.
	WaitingFor string `json:"waiting_for"`
	WaitingMS  int64  `json:"waiting_ms"`
}
