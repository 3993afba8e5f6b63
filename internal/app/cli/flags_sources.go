package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/traverse"
)

func (f *engineFlags) addSources(cmd *cobra.Command) {
	o := &f.options
	var trust, mode, follow string
	var fallbacks []string
	section(cmd, sectionSources, func(flags *pflag.FlagSet) {
		flags.BoolVar(&o.Demo, "demo", false, "read the built-in sample web, which needs no network")
		flags.StringArrayVar(&o.Data, "data", nil, "read a local `FILE`: RDF (also compressed or archived), .hdt, .ldw, a recording, a folder or -; repeatable")
		flags.StringArrayVar(&o.Endpoints, "endpoint", nil, "ask the SPARQL endpoint at `URL`, or tpf@URL for Triple Pattern Fragments; repeatable")
		flags.BoolVar(&o.Web, "web", false, "read the Web as well as --data and --endpoint")
		flags.StringArrayVar(&fallbacks, "fallback", nil, "on the Web, name the endpoint for some IRIs, as `PREFIX=URL` or PREFIX=tpf@URL; repeatable")
		choiceVar(flags, &mode, "fallback-mode", "", "ask fallbacks in `MODE` auto (for inverse steps and failed documents), always, first, cheapest or off (default auto, or the publisher's own)",
			"auto", "always", "first", "cheapest", "off")
		choiceVar(flags, &follow, "follow", "auto", "all reads every document named for a node, and off only the first page of its own", "auto", "all", "off")
		flags.StringVar(&o.Publishers, "publishers", "", "add to the built-in table of publishers, or override it, from `FILE`")
		choiceVar(flags, &trust, "trust", "own", "all lets any document read speak for any node", "own", "all")
	})
	f.finish = append(f.finish, func(o *traverse.Options) (err error) {
		o.TrustAll, o.FallbackMode, o.Follow = trust == "all", traverse.FallbackMode(mode), deref.Follow(follow)
		o.Fallbacks, err = parseFallbacks(fallbacks)
		return err
	})
}

func parseFallbacks(values []string) (map[string][]string, error) {
	fallbacks := map[string][]string{}
	for _, value := range values {
		prefix, address, err := prefixAndURL("--fallback", value)
		if err != nil {
			return nil, err
		}
		fallbacks[prefix] = append(fallbacks[prefix], address)
	}
	return fallbacks, nil
}
