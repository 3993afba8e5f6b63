package deref

import (
	"context"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/rdf"
)

// hostLane reads the documents of one host.
type hostLane struct {
	*session
	host string
}

func (s *session) laneFor(url string) *hostLane {
	host := s.http.Host(url)
	lane := s.lanes[host]
	if lane == nil {
		lane = &hostLane{s, host}
		s.lanes[host] = lane
	}
	return lane
}

func (l *hostLane) Name() string { return l.host }

func (l *hostLane) Capacity() lookup.Capacity { return l.http.Capacity(l.host) }

func (l *hostLane) InHand(ask lookup.Ask) (lookup.Result, bool) {
	if p := l.parts.get(ask.Part); p != nil {
		if found := l.chainAt(p.url); found != nil {
			return p.answer(ask, found), true
		}
	} else if found, ok := l.chainInHand(ask.Node); ok {
		return l.answer(ask, found), true
	}
	return lookup.Result{}, false
}

func (l *hostLane) LookUp(ctx context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) (err error) {
	for i, ask := range asks {
		var found chain
		answer := l.answer
		if p := l.parts.get(ask.Part); p != nil {
			answer = p.answer
			found, err = l.fetchChain(ctx, p.url, purpose{node: ask.Node, part: true})
		} else {
			found, err = l.locate(ctx, ask.Node)
		}
		if err != nil {
			return err
		}
		deliver(i, answer(ask, found))
	}
	return nil
}

// inPlaceLane answers for nodes with nothing to fetch: a blank node from the document
// that it came in, and an IRI from those that it was met in.
type inPlaceLane struct{ *session }

func (inPlaceLane) Name() string { return "documents in hand" }

func (inPlaceLane) Capacity() lookup.Capacity { return lookup.Capacity{Batch: 1, Parallel: 1} }

func (l inPlaceLane) InHand(ask lookup.Ask) (lookup.Result, bool) {
	r, out := l.newReading(ask), &outcome{}
	if term := r.term(); term.Kind() == rdf.KindBlank {
		home := l.home(term)
		r.concluded = true
		r.take(home, ask.Node, ask.Want, out, nil)
		r.pagesInPlace(home, out)
	}
	return r.finish(ask, out), true
}

func (l inPlaceLane) LookUp(_ context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	for i, ask := range asks {
		result, _ := l.InHand(ask)
		deliver(i, result)
	}
	return nil
}

// parts are the later documents of the readings under way. A worker finds them, and
// they become tasks on the goroutine that plans.
type parts struct {
	mu       sync.Mutex
	found    map[lookup.Ask][][]*part // by the ask that led to them; a wrapping source may repeat an ask
	byNumber map[uint32]*part
	last     uint32
}

func (p *parts) leave(ask lookup.Ask, next []*part) {
	if len(next) == 0 {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.found == nil {
		p.found, p.byNumber = map[lookup.Ask][][]*part{}, map[uint32]*part{}
	}
	p.found[ask] = append(p.found[ask], next)
}

// get returns the part that an ask's Part stands for, or nil for 0.
func (p *parts) get(number uint32) *part {
	if number == 0 {
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.byNumber[number]
}

// nextTasks is the Then of every task.
func (s *session) nextTasks(ask lookup.Ask, _ lookup.Result) (tasks []lookup.Task) {
	p := &s.parts
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.byNumber, ask.Part)
	waiting := p.found[ask]
	if len(waiting) == 0 {
		return nil
	}
	if p.found[ask] = waiting[1:]; len(waiting) == 1 {
		delete(p.found, ask)
	}
	for _, next := range waiting[0] {
		p.last++
		p.byNumber[p.last] = next
		tasks = append(tasks, lookup.Task{
			Ask:  lookup.Ask{Node: ask.Node, Want: next.pending(), Part: p.last},
			Lane: s.laneFor(s.text(next.url)), Key: next.url, Then: s.then,
		})
	}
	return tasks
}

// pending returns the labels that have to wait for a part. Until the node's own pages
// are read, it is not known which other documents a label needs.
func (p *part) pending() lookup.Mask {
	if p.role == own {
		return p.ask.Want
	}
	return p.want
}

func (s *session) document(url graph.ID) *document {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.documents.get(url)
}
