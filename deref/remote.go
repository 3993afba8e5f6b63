package deref

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/gob"
	"errors"
	"fmt"
	"net/url"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
)

// order asks a worker to request one URL. A change to it, to extract or to hashOf
// needs a new fleet.Version.
type order struct {
	Run       string // the same in all the orders of a run
	URL, Node string
	Out, In   graph.Set[string] // the keys of the predicates that the run can use
	Reach     client.Reach
	Follow    Follow
	Part      bool // as in purpose
	Mirrored  bool // the user wants it from a mirror
	Outline   bool // the run has no answer yet, and may have to explain why
}

// extract is a document as it travels, and what reading it added to the ledger.
type extract struct {
	Terms    []string // keys
	Triples  []uint32 // indexes into Terms, three for each triple
	Mentions []graph.ID

	Next      string // where a redirect leads
	Permanent bool
	Cookie    bool // it set one, which stays with the worker
	Freshness *client.Freshness

	Failure, Flaw *client.Error
	WebPage       bool
	Links         []link[string]
	Alternates    []string
	VoID          []string // keys, three for each triple
	About         string
	Outline       []byte

	Documents, CacheHits, TriplesRead int64
	Notes                             []ledger.Note
}

func encode(value any) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(value)
	return b.Bytes(), err
}

func decode(data []byte, value any) error { return gob.NewDecoder(bytes.NewReader(data)).Decode(value) }

// delegate is request, done by a worker.
func (s *session) delegate(ctx context.Context, remote client.Remote, u *url.URL, id graph.ID, why purpose) (*document, error) {
	s.nameOnce.Do(func() { s.name = rand.Text() })
	labels := s.run.Alphabet.All()
	message, err := encode(order{
		Run: s.name, URL: s.text(id), Node: s.text(why.node), Part: why.part, Follow: s.follow,
		Out: convert(labels.Out, rdf.Term.Key), In: convert(labels.In, rdf.Term.Key),
		Reach: s.http.Reach(u), Mirrored: s.http.Mirrored(u), Outline: s.run.Ledger.Answers.Load() == 0,
	})
	if err != nil {
		return nil, err
	}
	reply, err := remote.Do(ctx, s.http, message)
	if failure := client.AsError(err); failure != nil {
		return failed(id, failure), nil
	} else if err != nil {
		return nil, err
	}
	memory := s.reserve(ctx)
	defer memory.release()
	if !memory.grow(3 * len(reply)) { // as it came, decoded, and in the table of terms
		return nil, memory.err
	}
	var x extract
	if err = decode(reply, &x); err == nil {
		err = x.check()
	}
	if err != nil {
		return nil, fmt.Errorf("a worker's reply for %s cannot be read: %w", u, err)
	}
	s.charge(&x)
	return s.unpack(&x, id, why.node), nil
}

func convert[A, B comparable](set graph.Set[A], f func(A) B) graph.Set[B] {
	converted := graph.Set[B]{Except: set.Except}
	for _, member := range set.Members {
		converted.Members = append(converted.Members, f(member))
	}
	return converted
}

func (x *extract) check() error {
	stray := func(index uint32) bool { return int(index) >= len(x.Terms) }
	if len(x.Triples)%3 != 0 || len(x.VoID)%3 != 0 || slices.ContainsFunc(x.Triples, stray) || slices.Contains(x.Terms, "") {
		return errors.New("its triples are not whole")
	}
	if slices.ContainsFunc(x.Links, func(l link[string]) bool { return l.Target == "" }) {
		return errors.New("a link leads nowhere")
	}
	return nil
}

func (s *session) charge(x *extract) {
	book := s.run.Ledger
	book.Documents.Add(x.Documents)
	book.CacheHits.Add(x.CacheHits)
	book.Triples.Add(x.TriplesRead)
	for _, note := range x.Notes {
		for range note.Count {
			book.Note(note.Kind, note.Detail)
		}
	}
}

func (s *session) unpack(x *extract, id, node graph.ID) *document {
	if x.Cookie {
		s.noteCookie(id)
	}
	if x.Next != "" {
		return &document{url: id, next: s.urlID(x.Next), permanent: x.Permanent, freshness: x.Freshness}
	}
	ids, blanks := make([]graph.ID, len(x.Terms)), false
	for i, key := range x.Terms {
		term := rdf.FromKey(key)
		ids[i], blanks = s.run.Terms.ID(term), blanks || term.Kind() == rdf.KindBlank
	}
	d := &document{url: id, triples: uint32(len(x.Triples) / 3), data: make([]graph.ID, 0, len(x.Triples)+len(x.Mentions))}
	for _, index := range x.Triples {
		d.data = append(d.data, ids[index])
	}
	d.data = append(d.data, x.Mentions...)

	extra := &details{first: node, failure: x.Failure, flaw: x.Flaw, webPage: x.WebPage, links: s.linksOf(x.Links), void: triplesOf(x.VoID), about: x.About}
	for _, alternate := range x.Alternates {
		extra.alternates = append(extra.alternates, s.urlID(alternate))
	}
	d.attach(extra)
	if x.Failure == nil {
		s.register(d, blanks, &client.Response{Status: statusOutline, Body: x.Outline})
	}
	return d
}

// pack is the inverse of unpack and charge, for a session that has read d alone.
func (s *session) pack(d *document) *extract {
	book := s.run.Ledger
	x := &extract{
		Mentions:  d.data[3*d.triples:],
		Documents: book.Documents.Load(), CacheHits: book.CacheHits.Load(), TriplesRead: book.Triples.Load(), Notes: book.Notes(),
	}
	places := make([]uint32, s.run.Terms.Len()+1) // by ID, from 1
	for _, id := range d.data[:3*d.triples] {
		if places[id] == 0 {
			x.Terms = append(x.Terms, s.run.Terms.Term(id).Key())
			places[id] = uint32(len(x.Terms))
		}
		x.Triples = append(x.Triples, places[id]-1)
	}
	if d.next != graph.None {
		x.Next, x.Permanent, x.Freshness = s.text(d.next), d.permanent, d.freshness
		x.Cookie = s.setsCookie[d.url]
	}
	if r := d.details; r != nil {
		x.Failure, x.Flaw, x.WebPage, x.VoID, x.About = r.failure, r.flaw, r.webPage, keysOf(r.void), r.about
		x.Links = s.keysOfLinks(&r.links)
		for _, alternate := range r.alternates {
			x.Alternates = append(x.Alternates, s.text(alternate))
		}
	}
	return x
}

func (s *session) noteCookie(url graph.ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.setsCookie == nil {
		s.setsCookie = map[graph.ID]bool{}
	}
	s.setsCookie[url] = true
}

func keysOf(triples []rdf.Triple) (keys []string) {
	for _, t := range triples {
		keys = append(keys, t.Subject.Key(), t.Predicate.Key(), t.Object.Key())
	}
	return keys
}

func triplesOf(keys []string) (triples []rdf.Triple) {
	for ; len(keys) >= 3; keys = keys[3:] {
		triples = append(triples, rdf.Triple{Subject: rdf.FromKey(keys[0]), Predicate: rdf.FromKey(keys[1]), Object: rdf.FromKey(keys[2])})
	}
	return triples
}
