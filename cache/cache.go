// Package cache is a private HTTP cache after RFC 9111, in memory and in a folder that
// processes can share. A fetch.Client uses it for responses, and for what ldwalk works
// out from them.
//
// # Guarantees
//
//   - Neither a response nor anything worked out from it is used for longer than its server
//     allowed, or for longer than an hour if that said nothing. [Options].MaxAge, Offline
//     and a server that is down are the exceptions, and a run then has a stale note.
//   - What is marked no-store is never written, nor is a credential or a cookie. What one
//     credential unlocked is served to no other.
//   - Nothing that goes wrong here fails a request: an entry that cannot be read is a
//     miss, and one that cannot be written is a warning.
//   - A folder that one release wrote opens in every later one.
package cache

import (
	"errors"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// DefaultSize is the bound on a folder where Options gives none.
const DefaultSize = 1_000_000_000

// Options are the settings of a [Cache]. The zero value keeps it in memory alone.
type Options struct {
	// Dir is the folder. It is made when there is something to write.
	Dir string
	// Size bounds the folder, in bytes. The default is [DefaultSize], and -1 lifts the bound.
	Size int64
	// MaxAge, if positive, is the greatest age at which a response is used unchecked.
	// With -1, every response is checked with its server.
	MaxAge time.Duration
	// Offline answers from the cache alone, however old. A miss is a failure.
	Offline bool
	// Warn, if set, is told of trouble, such as a folder that cannot be written. It may
	// be called from any goroutine.
	Warn func(message string)
}

// Cache is safe for concurrent use, also by several clients.
type Cache struct {
	hidden // a func(*client.Config) client.Store
	store  *store
}

type hidden = handle.Handle

// Open returns a cache. Close must be called.
func Open(o Options) (*Cache, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	s, err := newStore(o.Dir, option.Bound(o.Size, DefaultSize), o.Warn)
	if err != nil {
		return nil, err
	}
	c := &Cache{store: s}
	handle.Set(c, func(config *client.Config) client.Store {
		config.MaxAge = o.MaxAge
		return &layer{settings{o, config.UserAgent, config.MaxBody, config.Keys, time.Now}, s}
	})
	return c, nil
}

func (o *Options) check() error {
	switch {
	case o.Offline && o.MaxAge != 0:
		return option.Errorf("Offline MaxAge", "Offline uses what is cached however old it is, so it cannot go with MaxAge")
	case o.Offline && o.Dir == "":
		return option.Errorf("Offline", "there is nothing to answer from: Offline needs a folder for the cache")
	}
	return errors.Join(option.AtLeast("Size", o.Size, -1), option.AtLeast("MaxAge", o.MaxAge, -1))
}

// Close writes what is still waiting. After it, everything is a miss.
func (c *Cache) Close() { c.store.close() }
