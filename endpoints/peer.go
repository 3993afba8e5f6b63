package endpoints

import (
	"context"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/peer"
	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
)

func newPeerLane(plain *lane, a protocol.Address) *peerLane {
	l, server := &peerLane{lane: plain}, plain.server
	l.peer = peer.New(l.run, server, l)
	server.Heard = l.peer.Hear
	l.connect(a, server)
	return l
}

// peerLane remembers what comes by partial evaluation as it would any answer, and only
// once it is asked for. So the cache and a recording hold what the run has used.
type peerLane struct {
	*lane
	peer *peer.Peer
}

func (l *peerLane) Capacity() lookup.Capacity {
	c := l.lane.Capacity()
	c.Batch = max(c.Batch, l.peer.Limit())
	return c
}

func (l *peerLane) Holds(ask lookup.Ask) bool {
	ask = l.narrow(ask)
	node := l.run.Terms.Term(ask.Node)
	if ask.Want == 0 || l.server.Blanks.Kind(node) == protocol.Described {
		return true
	}
	_, known := l.peer.Known(ask)
	return known || !slices.ContainsFunc(l.parts(ask.Want), func(p part) bool {
		_, ok := l.memo.recall(l.memo.edgesKey(node, p))
		return !ok
	})
}

func (l *peerLane) InHand(ask lookup.Ask) (lookup.Result, bool) {
	if !l.peer.Due() {
		if result, ok := l.known(ask); ok {
			return result, true
		}
	}
	return l.lane.InHand(ask)
}

func (l *peerLane) known(ask lookup.Ask) (lookup.Result, bool) {
	answer, ok := l.peer.Known(ask)
	if !ok {
		return lookup.Result{}, false
	}
	l.remember(l.run.Terms.Term(ask.Node), l.parts(ask.Want), answer)
	return l.result(ask, answer), true
}

func (l *peerLane) LookUp(ctx context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	err := l.peer.Fetch(ctx, asks)
	var rest []lookup.Ask
	var places []int
	for i, ask := range asks {
		if result, ok := l.known(ask); ok {
			deliver(i, result)
		} else {
			rest, places = append(rest, ask), append(places, i)
		}
	}
	if err != nil {
		return err
	}
	return l.lane.LookUp(ctx, rest, func(i int, r lookup.Result) { deliver(places[i], r) })
}
