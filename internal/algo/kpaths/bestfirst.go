package kpaths

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/ldwalk/ldwalk/internal/minheap"
)

// bestFirst lists the paths through a corridor, the cheapest first: an A* search
// over their prefixes, guided by each place's exact cost to the target.
//
// As in [descent], a prefix is at a set of places, and a step is all the links that
// stand for one triple, so a path comes once however many runs accept it. The
// steps from a set are sorted once, and a prefix takes each only when it is due.
type bestFirst struct {
	query    *query
	progress *progress
	explorer *dijkstra
	corridor *corridor
	limit    cost // the dearest path to list
	patience int  // the steps that it may waste before it verifies prefixes

	weights   []cost // by home, of passing through the node
	remaining []cost // by place: the least cost from arriving there to the target
	forks     map[string][]branch
	branches  int    // in all the forks
	entered   []bool // by home: whether any prefix has been there
	prefixes  []prefix
	later     minheap.Heap[turn]
	now       []turn // those that tie with cost; the last is next, so that ties go depth first
	empty     int32  // the vertex of a path of no steps that is yet to be listed, or 0
	idle      int    // the steps tried since the last path
	cut       bool   // MaxLength has left out a path

	// These are of the path that was found.
	cost cost
	run  []link
	end  int32 // its last vertex
}

// branch is a step from a set of places.
type branch struct {
	links     []link // all of one triple
	home      int32  // that it leads to
	last      bool   // it ends the path
	cost      cost   // with the weight of where it leads
	remaining cost   // the least from before it to the target
	steps     int32  // the fewest, likewise
}

type prefix struct {
	parent   int32
	via      *branch // from the parent; nil for the prefix of no steps
	fork     []branch
	home     int32
	length   int32
	cost     cost
	least    cost // of any path that starts so
	verified bool
}

// turn is a prefix, and the first of its branches that it has not taken.
type turn struct{ prefix, branch int32 }

// reset starts on a new corridor.
func (b *bestFirst) reset(limit cost) {
	c, d := b.corridor, b.explorer
	*b = bestFirst{
		query: b.query, progress: b.progress, explorer: d, corridor: c, limit: limit, patience: b.patience,
		forks: map[string][]branch{}, entered: make([]bool, len(c.places)), prefixes: b.prefixes[:0], run: b.run[:0],
	}
	b.measure()
	var starts []int32
	for _, v := range d.usable(d.sources) {
		if d.kindOf(v).last {
			b.empty = v
		} else if p := d.graph.vertices[v].place; p != 0 {
			starts = append(starts, p)
		}
	}
	if len(starts) > 0 {
		b.add(prefix{fork: b.forkAt(starts), home: c.places[starts[0]].home})
	}
}

func (b *bestFirst) weight(place int32) cost {
	if place <= b.corridor.ends {
		return 0
	}
	return b.weights[b.corridor.places[place].home]
}

// measure fills weights, and remaining by Dijkstra's algorithm back from the target.
func (b *bestFirst) measure() {
	c := b.corridor
	b.weights = make([]cost, len(c.places))
	for _, p := range c.places[1:] { // of the places of one node, some may not be judged yet
		b.weights[p.home] = max(b.weights[p.home], b.explorer.labels[p.vertex].weight)
	}
	b.remaining = slices.Repeat([]cost{infinite}, len(c.places))
	var heap minheap.Heap[int32]
	for end := int32(1); end <= c.ends; end++ {
		b.remaining[end] = 0
		heap.Push(0, end)
	}
	for heap.Len() > 0 {
		key, p := heap.Pop()
		in := c.places[p].in
		b.progress.work += int(in.end - in.start)
		for _, l := range c.links[in.start:in.end] {
			if b.remaining[l.from] == infinite { // every step costs the same, so the first way is the best
				b.remaining[l.from] = cost(key) + step + b.weight(l.from)
				heap.Push(uint64(b.remaining[l.from]), l.from)
			}
		}
	}
}

// forkAt returns the steps from a set of places, the most promising first.
func (b *bestFirst) forkAt(places []int32) []branch {
	var key []byte
	for _, p := range places {
		key = binary.AppendUvarint(key, uint64(p))
	}
	fork, known := b.forks[string(key)]
	if known {
		return fork
	}
	c, x := b.corridor, &b.explorer.graph
	var links []link
	for _, p := range places {
		spent, out := b.explorer.leastToLeave(c.places[p].vertex), c.places[p].out
		b.progress.work += int(out.end - out.start)
		for _, l := range c.out[out.start:out.end] {
			if b.limit == infinite || spent+step+b.remaining[l.to] <= b.limit { // most of a hub's are too dear
				links = append(links, l)
			}
		}
	}
	slices.SortFunc(links, func(k, l link) int {
		return cmp.Or(c.compareSteps(b.query, x, k, l), cmp.Compare(k.to, l.to), cmp.Compare(k.edge, l.edge))
	})
	for i, l := range links {
		last := l.to <= c.ends
		if i == 0 || last != fork[len(fork)-1].last || c.triple(x, l) != c.triple(x, links[i-1]) {
			fork = append(fork, branch{links: links[i:i], home: c.places[l.to].home, last: last, cost: infinite, remaining: infinite, steps: never})
		}
		br := &fork[len(fork)-1]
		br.links, br.cost = br.links[:len(br.links)+1], min(br.cost, step+b.weight(l.to))
		br.remaining, br.steps = min(br.remaining, step+b.remaining[l.to]), min(br.steps, 1+c.places[l.to].distance)
	}
	slices.SortStableFunc(fork, func(p, q branch) int { return cmp.Compare(p.remaining, q.remaining) })
	b.forks[string(key)] = fork
	b.branches += len(links) + 1
	return fork
}

func (b *bestFirst) add(p prefix) {
	b.entered[p.home], b.prefixes = true, append(b.prefixes, p)
	b.schedule(turn{prefix: int32(len(b.prefixes) - 1)})
}

func (b *bestFirst) schedule(t turn) {
	p := &b.prefixes[t.prefix]
	if int(t.branch) == len(p.fork) {
		return
	}
	switch key := max(p.least, p.cost+p.fork[t.branch].remaining); {
	case key > b.limit || key >= infinite:
	case key <= b.cost:
		b.now = append(b.now, t)
	default:
		b.later.Push(uint64(key), t)
	}
}

// next leaves the next path in run, cost and end. It returns false when there is
// none within the limit, or when the search has ended.
func (b *bestFirst) next() bool {
	if b.empty != 0 {
		b.end, b.empty = b.empty, 0
		return true
	}
	for len(b.now)+b.later.Len() > 0 && b.progress.proceed() {
		if len(b.now) == 0 {
			key, t := b.later.Pop()
			b.cost, b.now = cost(key), append(b.now, t)
		}
		if b.cost > b.limit {
			break
		}
		t := b.now[len(b.now)-1]
		if b.now = b.now[:len(b.now)-1]; b.take(t) {
			b.idle = 0
			return true
		}
	}
	return false
}

// take tries one branch of a prefix, and reports whether that makes a path.
func (b *bestFirst) take(t turn) bool {
	p := &b.prefixes[t.prefix]
	if b.idle++; b.idle > b.patience && !p.verified {
		p.verified, p.least = true, max(p.least, b.cheapestCompletion(t.prefix))
		b.schedule(t)
		return false
	}
	br := &p.fork[t.branch]
	b.schedule(turn{t.prefix, t.branch + 1})
	switch {
	case !b.allows(t.prefix, br):
	case p.length+br.steps > b.query.maxLength:
		b.cut = true
	case br.last:
		b.trace(t.prefix, br)
		return true
	default:
		b.add(prefix{parent: t.prefix, via: br, fork: b.forkAt(br.places()), home: br.home, length: p.length + 1, cost: p.cost + br.cost, least: b.cost})
	}
	return false
}

// places returns those that a branch leads to, in rising order.
func (br *branch) places() []int32 {
	places := make([]int32, len(br.links))
	for i, l := range br.links {
		places[i] = l.to
	}
	return slices.Compact(places)
}

func (b *bestFirst) triple(l link) triple { return b.corridor.triple(&b.explorer.graph, l) }

// allows reports whether the mode lets a prefix take a branch. Where nodes may not
// repeat, the graph has no vertex for passing through an end.
func (b *bestFirst) allows(at int32, br *branch) bool {
	if b.query.Mode == Walk || !b.entered[br.home] || br.last && b.query.nodesOnce() {
		return true
	}
	for p, t := &b.prefixes[at], b.triple(br.links[0]); p.via != nil; p = &b.prefixes[p.parent] {
		if b.query.Mode == Trail && b.triple(p.via.links[0]) == t || b.query.Mode != Trail && p.home == br.home {
			return false
		}
	}
	return true
}

// cheapestCompletion returns the least cost of a path that starts with a prefix,
// and whose rest repeats nothing of the prefix. It takes the listing out of dead
// ends, as [descent.prune] does, and is as exact where the route has one state.
func (b *bestFirst) cheapestCompletion(at int32) cost {
	c, q, start := b.corridor, b.query, &b.prefixes[at]
	triples, homes := map[triple]bool{}, map[int32]bool{}
	for p := start; p.via != nil; p = &b.prefixes[p.parent] {
		triples[b.triple(p.via.links[0])], homes[p.home] = q.Mode == Trail, q.nodesOnce()
	}
	type arrival struct{ place, length int32 }
	var heap minheap.Heap[arrival]
	follow := func(links []link, spent cost, length int32) {
		b.progress.work += len(links)
		for _, l := range links {
			switch to := &c.places[l.to]; {
			case spent+step+b.remaining[l.to] > b.limit || homes[to.home] || triples[b.triple(l)]:
			case length+1+to.distance > q.maxLength:
				b.cut = true
			default:
				heap.Push(uint64(spent+step+b.remaining[l.to]), arrival{l.to, length + 1})
			}
		}
	}
	for _, br := range start.fork {
		follow(br.links, start.cost, start.length)
	}
	fewest := map[int32]int32{} // by place, the steps of the ways that have gone on from it
	for heap.Len() > 0 {
		key, a := heap.Pop()
		if a.place <= c.ends {
			return cost(key)
		}
		if steps, ok := fewest[a.place]; !ok || q.MaxLength > 0 && a.length < steps {
			fewest[a.place] = a.length
			out := c.places[a.place].out
			follow(c.out[out.start:out.end], cost(key)-b.remaining[a.place]+b.weight(a.place), a.length)
		}
	}
	return infinite
}

// trace picks from each step of a whole path a link that joins the next.
func (b *bestFirst) trace(at int32, br *branch) {
	p := &b.prefixes[at]
	b.run = slices.Grow(b.run[:0], int(p.length)+1)[:p.length+1]
	b.run[p.length], b.end = br.links[0], b.corridor.places[br.links[0].to].vertex
	for ; p.via != nil; p = &b.prefixes[p.parent] {
		next := b.run[p.length].from
		b.run[p.length-1] = p.via.links[slices.IndexFunc(p.via.links, func(l link) bool { return l.to == next })]
	}
}

// doubtful reports whether the path that was found needs a look-up to stand.
func (b *bestFirst) doubtful() bool {
	d := b.explorer
	return !d.labels[b.end].judged || slices.ContainsFunc(b.run, func(l link) bool {
		e := &d.graph.edges[l.edge]
		return d.doubtful(e) || !d.labels[e.from].judged
	})
}

func (b *bestFirst) size() int64 {
	const perBranch, heapEntry = 80, 32
	return 2*sizeOf(b.remaining) + sizeOf(b.prefixes) + sizeOf(b.now) + perBranch*int64(b.branches) + heapEntry*int64(b.later.Len())
}
