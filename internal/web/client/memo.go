package client

import (
	"time"

	"github.com/ldwalk/ldwalk/source"
)

// Memo keeps what was learnt through requests but is no HTTP response: which
// document an IRI led to, or an endpoint's answer about one node. The cache and
// recordings implement it. It is safe for concurrent use.
type Memo interface {
	// Recall returns the value for key, if there is one that may still be used. If it
	// is past its lifetime, stale says from when it is, and why it is used.
	Recall(key string) (value []byte, stale string, ok bool)
	// Remember keeps a value for as long as f allows. A recording keeps it for good.
	Remember(key string, value []byte, f Freshness)
}

// Recall returns what was remembered under key, if that may still be used. A stale value leaves a note.
func (s *Session) Recall(key string) (value []byte, ok bool) {
	if s.client.config.Memo == nil {
		return nil, false
	}
	value, stale, ok := s.client.config.Memo.Recall(key)
	if stale != "" {
		s.account.Ledger.Note(source.Stale, "a remembered answer, "+stale)
	}
	return value, ok
}

// Remember keeps a value that was worked out from responses with the freshness f.
// With the zero Freshness only a recording keeps it.
func (s *Session) Remember(key string, value []byte, f Freshness) {
	if s.client.config.Memo != nil {
		s.client.config.Memo.Remember(key, value, f)
	}
}

// Fresh reports whether what an earlier run learnt from responses with the freshness f may be used.
func (s *Session) Fresh(f Freshness) bool { return f.Usable(time.Now(), s.client.config.MaxAge) }
