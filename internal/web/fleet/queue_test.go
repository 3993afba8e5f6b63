package fleet_test

import (
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// limitedBroker has an account with the given limits, in the words of a server's configuration.
func limitedBroker(t *testing.T, limits string) *broker {
	config := must(server.ProcessConfigFile(file(t, []byte("accounts { A { users: [{user: me, password: pw}], jetstream {"+limits+"} } }"))))
	b := startBroker(t, func(o *server.Options) { o.Accounts, o.Users = config.Accounts, config.Users })
	b.url = strings.Replace(b.url, "//", "//me:pw@", 1)
	return b
}

func TestAFleetFitsTheLimitsOfItsAccount(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(3, 1), testweb.Options{})
	for _, limits := range []string{
		"max_bytes_required: true", "max_streams: 1", "max_streams: 1, max_consumers: 1", "max_ack_pending: 100",
		"max_bytes_required: true, max_mem: 1M", "mem_max_stream_bytes: 1M", "max_mem: 0, max_file: 10M, max_bytes_required: true",
	} {
		t.Run(limits, func(t *testing.T) {
			b, o := limitedBroker(t, limits), alone(web)
			b.startWorker(o)
			b.startWorker(o)
			o.Fleet.URL = b.url
			if got := ask(t.Context(), open(t, o), hub, allSpoke); !got.Complete || got.Answers == 0 {
				t.Errorf("%+v", got.Report)
			}
		})
	}
}

func TestTheQueueOfAnotherReleaseIsNamedIfItIsInTheWay(t *testing.T) {
	t.Parallel()
	b := limitedBroker(t, "max_streams: 1")
	must(must(jetstream.New(b.connect())).CreateStream(t.Context(), jetstream.StreamConfig{Name: "LDWALK_V1", Storage: jetstream.MemoryStorage}))
	if err := traverse.Work(t.Context(), traverse.Options{Fleet: traverse.Fleet{URL: b.url}}); err == nil || !strings.Contains(err.Error(), "nats stream rm LDWALK_V1") {
		t.Error(err)
	}
}
