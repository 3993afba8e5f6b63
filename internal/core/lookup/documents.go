package lookup

import (
	"context"

	"github.com/ldwalk/ldwalk/rdf"
)

// DocumentReader is a [Source] that can read one document whole.
type DocumentReader interface {
	// ReadDocument calls each with the triples of the document at a URL, and of all its
	// pages; one may come twice. What cannot be read is a gap in the account's ledger,
	// and whole is then false. An error ends the run. It is safe for concurrent use.
	ReadDocument(ctx context.Context, account *Account, url string, each func(rdf.Triple)) (whole bool, err error)
}

// Publishers is what is known of the sites that documents come from. Either function may be nil.
type Publishers struct {
	// HasEndpoint reports whether an endpoint that the user or the table names can be
	// asked about an IRI. The documents that are named for it are then left unread.
	HasEndpoint func(iri string) bool
	// Aliases returns the other IRIs under which a publisher may describe the same thing.
	Aliases func(iri string) []string
}

// Advisable is a [Documents] that can be told of publishers, before its first task.
type Advisable interface {
	Advise(Publishers)
}

// After returns t with more to follow: once t and all the tasks that it leads to are
// done, such as the later pages of a document, then is told whether they left no gap.
func After(t Task, then func(whole bool) []Task) Task {
	return (&sequence{then: then, whole: true}).join(t)
}

type sequence struct {
	then  func(whole bool) []Task
	open  int
	whole bool
}

func (s *sequence) join(t Task) Task {
	inner := t.Then
	s.open++
	t.Then = func(ask Ask, r Result) (next []Task) {
		if inner != nil {
			next = inner(ask, r)
		}
		for i := range next {
			next[i] = s.join(next[i])
		}
		s.whole = s.whole && r.Whole()
		if s.open--; s.open == 0 {
			return s.then(s.whole)
		}
		return next
	}
	return t
}
