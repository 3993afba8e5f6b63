package cache

import (
	"time"

	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// Settings are the options of a cache and of its one client, and a clock.
type Settings struct {
	Dir       string
	Size      int64
	MaxAge    time.Duration
	Offline   bool
	UserAgent string
	MaxBody   int64
	Warn      func(string)
	Now       func() time.Time
}

// Layered is a cache as one client uses it.
type Layered struct {
	*layer
	*Cache
}

// NewLayer opens a cache for one client.
func NewLayer(s Settings) (*Layered, error) {
	c, err := Open(Options{Dir: s.Dir, Size: s.Size, MaxAge: s.MaxAge, Offline: s.Offline, Warn: s.Warn})
	if err != nil {
		return nil, err
	}
	l := handle.Get[func(client.Config) client.Store](c)(client.Config{UserAgent: s.UserAgent, MaxBody: s.MaxBody}).(*layer)
	if s.Now != nil {
		l.options.Now = s.Now
	}
	return &Layered{l, c}, nil
}
