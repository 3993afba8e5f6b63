package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// queueBytes is what the queue reserves where an account makes every stream say. An order
// takes a few hundred bytes, and a query has at most one on the queue for each of its workers.
const queueBytes = 16 << 20

// ensureQueue makes the stream and its consumer, where they do not exist. An operator's own settings stand.
func (c *connection) ensureQueue(ctx context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.ensured) < retryPause {
		return nil // every look-up in flight finds out at the same time
	}
	ctx, cancel := context.WithTimeout(ctx, startPatience)
	defer cancel()
	// Look first: an account at its limit on streams or consumers refuses to make one that it has.
	_, err := c.js.Consumer(ctx, streamName, consumerName)
	if missingStream := errors.Is(err, jetstream.ErrStreamNotFound); missingStream || errors.Is(err, jetstream.ErrConsumerNotFound) {
		err = c.makeQueue(ctx, missingStream)
	}
	switch {
	case err == nil:
		c.ensured = time.Now()
		return nil
	case c.life.Err() != nil:
		return context.Cause(c.life)
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrJetStreamNotEnabled):
		return fmt.Errorf("the NATS server at %s has no JetStream: start it with -js", c.server)
	}
	return fmt.Errorf("cannot make the work queue on the NATS server at %s: %w%s", c.server, err, c.otherQueues(ctx))
}

// makeQueue fits the stream and its consumer to the account's limits.
func (c *connection) makeQueue(ctx context.Context, withStream bool) error {
	account, err := c.js.AccountInfo(ctx)
	if err != nil {
		return err
	}
	tier, tiered := account.Tiers["R1"]
	if !tiered {
		tier = account.Tier
	}
	if withStream {
		if _, err := c.js.CreateStream(ctx, streamFor(tier)); err != nil {
			if _, missing := c.js.Stream(ctx, streamName); missing != nil { // else another process was first
				return err
			}
		}
	}
	_, err = c.js.CreateConsumer(ctx, streamName, jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: lapse,
		MaxAckPending: cmp.Or(max(tier.Limits.MaxAckPending, 0), -1), MaxWaiting: 1 << 20,
	})
	if errors.Is(err, jetstream.ErrConsumerExists) {
		return nil
	}
	return err
}

func streamFor(tier jetstream.Tier) jetstream.StreamConfig {
	config := jetstream.StreamConfig{
		Name: streamName, Description: "ldwalk's look-ups", Subjects: []string{lookUpPrefix + ">"},
		Retention: jetstream.WorkQueuePolicy, Storage: jetstream.MemoryStorage,
		MaxAge: time.Minute, // for what a killed client leaves when there is no worker
	}
	limits := tier.Limits
	total, reserved, most := limits.MaxMemory, tier.ReservedMemory, limits.MemoryMaxStreamBytes
	if total == 0 { // hosted accounts often have only the disk
		config.Storage, total, reserved, most = jetstream.FileStorage, limits.MaxStore, tier.ReservedStore, limits.StoreMaxStreamBytes
	}
	if limits.MaxBytesRequired || most > 0 {
		config.MaxBytes, config.Discard = queueBytes, jetstream.DiscardNew
		for _, bound := range []int64{most, (total - int64(reserved)) / 2} {
			if bound > 0 {
				config.MaxBytes = min(config.MaxBytes, bound)
			}
		}
	}
	return config
}

// otherQueues returns advice on the queues of other releases, which may take up the account's room.
func (c *connection) otherQueues(ctx context.Context) (advice string) {
	for name := range c.js.StreamNames(ctx).Name() {
		if strings.HasPrefix(name, streamPrefix) && name != streamName {
			advice += fmt.Sprintf("; once the workers of another release have stopped, 'nats stream rm %s' makes room", name)
		}
	}
	return advice
}
