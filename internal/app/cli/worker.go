package cli

import (
	"fmt"
	"sync"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/traverse"
)

func newWorker() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Fetch and parse documents for queries that run elsewhere",
		Long: `Take look-ups from a NATS server, fetch and parse their documents, and send back
the edges that were asked for. Queries use the workers when they are given --nats.

The cache, guards, mirrors and headers are set by the flags here, and no query can
widen them. Each query's --per-host, --rate and --max-requests hold for the whole
fleet. Workers may join and leave at any time.`,
		Example: `  nats-server -js -a 127.0.0.1
  ldwalk worker --nats nats://127.0.0.1:4222
  ldwalk query --nats nats://127.0.0.1:4222 dbr:Amsterdam 'owl:sameAs*' --limit 100`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	var f engineFlags
	flags := cmd.Flags()
	f.options.Search.Workers = defaults.Workers
	flags.Var(count{&f.options.Search.Workers, 1}, "workers", "work on `N` look-ups at once")
	f.addFleet(cmd)
	f.addFetch(cmd)
	f.addCache(cmd)
	f.options.PerHost, flags.Lookup("per-host").DefValue = 0, "0"
	flags.Lookup("nats").Usage = "take look-ups from the NATS server at `URL`"
	flags.Lookup("per-host").Usage = "keep at most `N` requests in flight to one host from this worker, whatever the queries allow"
	flags.Lookup("rate").Usage = "send at most `N` requests a second to one host from this worker, whatever the queries allow"
	for _, unused := range []string{"no-shortcuts", "offline", "record", "replay", "resume"} {
		flags.Lookup(unused).Hidden = true
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		switch {
		case !flags.Changed("nats"):
			return usagef("a worker needs --nats URL, such as nats://127.0.0.1:4222")
		case f.options.NoShortcuts:
			return usagef("the query follows the redirects, so --no-shortcuts goes there")
		}
		o, err := f.resolve()
		if err != nil {
			return err
		}
		var mu sync.Mutex
		o.Warn = func(message string) {
			mu.Lock()
			defer mu.Unlock()
			fmt.Fprintln(cmd.ErrOrStderr(), results.Safe(message))
		}
		return traverse.Work(cmd.Context(), o)
	}
	return cmd
}
