package traverse

import (
	"errors"
	"fmt"
	"io/fs"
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
	var aged string // an option about old responses, if one is set
	if o.Offline {
		aged = "Offline"
	} else if o.MaxAge != 0 {
		aged = "MaxAge"
	}
	switch {
	case o.NoCache && aged != "":
		return option.Errorf("NoCache "+aged, "NoCache turns the cache off, so it cannot go with %s", aged)
	case o.Replay != "" && aged != "":
		return option.Errorf("Replay "+aged, "Replay answers from the recording alone, so it cannot go with %s", aged)
	case o.CacheSize < NoLimit:
		return option.AtLeast("CacheSize", o.CacheSize, NoLimit)
	}
	if target, err := os.Stat(o.Record + o.Resume); err == nil {
		for _, path := range o.Data {
			if info, err := os.Stat(path); err == nil && os.SameFile(info, target) {
				return fmt.Errorf("cannot record to %s, which is being read as data", o.Record+o.Resume)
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

// Fixture returns o set to replay a file or, if that does not exist, to record it. So a
// test fetches once, and needs no network after that. Delete the file to record it anew.
//
//	engine, err := traverse.New(traverse.Options{}.Fixture("testdata/run.warc.gz"))
func (o Options) Fixture(path string) Options {
	o.Record, o.Replay = "", path
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		o.Record, o.Replay = path, ""
	}
	return o
}
