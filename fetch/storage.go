package fetch

import (
	"context"
	"fmt"

	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/recording"
)

// openStorage puts the cache, and a recording or a replay, into the configuration.
func (c *Client) openStorage(ctx context.Context, o *Options, config *client.Config) error {
	if o.Replay != "" {
		return c.openReplay(ctx, o, config)
	}
	if o.Cache != nil {
		store := handle.Get[func(*client.Config) client.Store](o.Cache)(config)
		config.Cache, config.Memo = store.Layer, store
	}
	var recorder *recording.Recorder
	var err error
	switch {
	case o.Record != "":
		recorder, err = recording.Create(o.Record, *config, o.warn)
	case o.Resume != "":
		recorder, err = recording.Resume(ctx, o.Resume, *config, o.warn)
	default:
		return nil
	}
	if err != nil {
		return err
	}
	c.closers = append(c.closers, recorder.Close)
	config.Outer, config.Memo, config.Recording, config.Hold = recorder.Layer, recorder, recorder.Schedules(), recorder.Hold
	return nil
}

func (c *Client) openReplay(ctx context.Context, o *Options, config *client.Config) error {
	replay, err := recording.Open(ctx, o.Replay, config.MaxBody)
	if err != nil {
		return fmt.Errorf("cannot replay: %w", err)
	}
	c.closers = append(c.closers, replay.Close)
	if replay.Damage != "" {
		o.warn(fmt.Sprintf("%s: %s; replaying up to there", o.Replay, replay.Damage))
	}
	replay.AddMirrors(o.Mirrors)
	replay.Keys = config.Keys
	config.Outer, config.Memo, config.Recording, config.Mirrors = replay.Layer, replay, replay.Schedules(), replay.Mirrors
	return nil
}
