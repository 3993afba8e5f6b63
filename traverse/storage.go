package traverse

import (
	"errors"
	"fmt"
	"maps"
	"os"

	"github.com/ldwalk/ldwalk/cache"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/recording"
)

// openStorage puts the cache, and a recording or a replay, into the client's configuration.
func (e *Engine) openStorage(config *client.Config) (err error) {
	o := &e.options
	if err := o.checkStorage(); err != nil {
		return err
	}
	switch {
	case o.Replay != "":
		err = e.openReplay(config)
	case !o.NoCache:
		err = e.openCache(config)
	}
	if err != nil || o.Record == "" {
		return err
	}
	recorder, err := recording.Create(o.Record, *config, e.warn)
	if err != nil {
		return err
	}
	e.onClose(recorder.Close)
	config.Outer, config.Memo = recorder.Layer, recorder
	return nil
}

func (o *Options) checkStorage() error {
	switch {
	case o.NoCache && (o.MaxAge != 0 || o.Offline):
		return errors.New("NoCache cannot go with MaxAge or Offline")
	case o.Replay != "" && (o.Record != "" || o.MaxAge != 0 || o.Offline):
		return errors.New("a replay answers from its recording alone, so Replay cannot go with Record, MaxAge or Offline")
	case o.Offline && o.MaxAge != 0:
		return errors.New("MaxAge cannot go with Offline, which uses what is cached however old it is")
	case o.Offline && o.CacheDir == "":
		return errors.New("there is nothing to answer from: Offline needs a CacheDir")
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

func (e *Engine) openCache(config *client.Config) error {
	o := &e.options
	c, err := cache.New(cache.Options{
		Dir: o.CacheDir, Size: bound(o.CacheSize, cache.DefaultSize), MaxAge: o.MaxAge, Offline: o.Offline,
		UserAgent: config.UserAgent, MaxBody: config.MaxBody, Warn: e.warn,
	})
	if err != nil {
		return err
	}
	e.onClose(func() error { c.Close(); return nil })
	config.Cache, config.Memo = c.Layer, c
	return nil
}

func (e *Engine) openReplay(config *client.Config) error {
	replay, err := recording.Open(e.life, e.options.Replay, config.MaxBody)
	if err != nil {
		return fmt.Errorf("cannot replay: %w", err)
	}
	e.onClose(replay.Close)
	if replay.Damage != "" {
		e.warn(fmt.Sprintf("%s: %s; replaying up to there", e.options.Replay, replay.Damage))
	}
	e.addMirrors(replay)
	config.Outer, config.Memo, config.Mirrors = replay.Layer, replay, replay.Mirrors
	return nil
}

// addMirrors gives a recording the user's mirrors, for the prefixes that it has none of its own for.
func (e *Engine) addMirrors(replay *recording.Replay) {
	mirrors := map[string]string{}
	maps.Copy(mirrors, e.options.Mirrors)
	maps.Copy(mirrors, replay.Mirrors)
	replay.Mirrors = mirrors
}

func (e *Engine) warn(message string) {
	if e.options.Warn != nil {
		e.options.Warn(message)
	}
}
