package cache

import (
	"net/http"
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
	l := handle.Get[func(*client.Config) client.Store](c)(&client.Config{UserAgent: s.UserAgent, MaxBody: s.MaxBody}).(*layer)
	if s.Now != nil {
		l.options.Now = s.Now
	}
	return &Layered{l, c}, nil
}

// Remember keeps a value from a response that says nothing of its freshness, unless a Cache-Control is given.
func (l *Layered) Remember(key string, value []byte, cacheControl ...string) {
	l.layer.Remember(key, value, (&client.Response{Born: l.options.Now(), Header: http.Header{"Cache-Control": cacheControl}}).Freshness())
}

// Recall leaves out whether the value is stale.
func (l *Layered) Recall(key string) ([]byte, bool) {
	value, _, ok := l.layer.Recall(key)
	return value, ok
}

// Staleness returns what a note on the value would say.
func (l *Layered) Staleness(key string) string {
	_, stale, _ := l.layer.Recall(key)
	return stale
}
