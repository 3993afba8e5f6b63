package fleet

import (
	"context"
	"time"

	"github.com/ldwalk/ldwalk/internal/web/client"
)

// hold is what a client knows of the delivery that has a look-up.
type hold struct {
	holder
	heard time.Time
	epoch uint64 // of the client's connection at that time
	alone bool
	reply []byte

	asked   incoming    // the latest call of kind enter
	waiting chan permit // not nil while that waits at the host's gate
	cancel  func()
	leave   func(sent bool) // not nil while it has a permit
}

type permit struct {
	leave func(sent bool)
	err   error
}

// hear takes in what any call says of the host and of the last permit.
func (h *hold) hear(s *client.Session, in incoming, epoch uint64) {
	h.heard, h.epoch = time.Now(), epoch
	for origin, limits := range in.Learnt {
		s.ApplyLimits(origin, limits)
	}
	if h.leave != nil && in.Kind != kindBeat && in.Ask >= h.asked.Ask {
		// A permit that never arrived is not sent again, but taken back and waited for
		// anew: late ones would come in a bunch.
		h.leave(in.Used == h.asked.Ask && !in.Unsent)
		h.leave = nil
	}
}

// enter starts the wait for a permit. A repeated call keeps its place in the line.
func (h *hold) enter(ctx context.Context, s *client.Session, in incoming) {
	if in.Ask <= h.asked.Ask {
		return // overtaken on the way
	}
	if h.asked = in; h.waiting != nil {
		return
	}
	waiting := make(chan permit, 1)
	ctx, h.cancel = context.WithCancel(ctx)
	h.waiting = waiting
	go func() {
		leave, err := s.Admit(ctx, in.Origin)
		waiting <- permit{leave, err}
	}()
}

// admissions returns where a permit that is waited for will come. h may be nil.
func (h *hold) admissions() <-chan permit {
	if h == nil {
		return nil
	}
	return h.waiting
}

// admit ends the wait, and returns the call to answer.
func (h *hold) admit(p permit) incoming {
	h.cancel()
	h.waiting, h.leave = nil, p.leave
	return h.asked
}

func (h *hold) stopWaiting() {
	if h.waiting == nil {
		return
	}
	h.cancel()
	if p := <-h.waiting; p.err == nil {
		p.leave(false)
	}
	h.waiting = nil
}

// end gives back any permit. Its request may have gone out, so it stays counted.
func (h *hold) end() {
	if h.stopWaiting(); h.leave != nil {
		h.leave(true)
		h.leave = nil
	}
}
