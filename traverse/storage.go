package traverse

import (
	"fmt"
	"os"

	"github.com/ldwalk/ldwalk/cache"
	"github.com/ldwalk/ldwalk/internal/core/option"
)

// openCache returns the cache that the options ask for, or nil.
func (e *Engine) openCache() (*cache.Cache, error) {
	o := &e.options
	if o.NoCache || o.Replay != "" {
		return nil, nil
	}
	c, err := cache.Open(cache.Options{Dir: o.CacheDir, Size: o.CacheSize, MaxAge: o.MaxAge, Offline: o.Offline, Warn: o.Warn})
	if err == nil {
		e.onClose(func() error { c.Close(); return nil })
	}
	return c, err
}

func (o *Options) checkStorage() error {
	switch {
	case o.NoCache && (o.MaxAge != 0 || o.Offline):
		return option.Errorf("NoCache MaxAge Offline", "NoCache cannot go with MaxAge or Offline")
	case o.Replay != "" && (o.MaxAge != 0 || o.Offline):
		return option.Errorf("Replay MaxAge Offline", "Replay answers from the recording alone, so it cannot go with MaxAge or Offline")
	case o.CacheSize < NoLimit:
		return option.AtLeast("CacheSize", o.CacheSize, NoLimit)
	}
	if target, err := os.Stat(o.Record); err == nil {
		for _, path := range o.Data {
			if info, err := os.Stat(path); err == nil && os.SameFile(info, target) {
				return fmt.Errorf("cannot record to %s, which is being read as data", o.Record)
			}
		}
	}
	return nil
}

func (e *Engine) warn(message string) {
	if e.options.Warn != nil {
		e.options.Warn(message)
	}
}
