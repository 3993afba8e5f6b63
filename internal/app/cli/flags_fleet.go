package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/traverse"
)

// addFleet adds --nats and its credentials. The variables are those of NATS's own command line.
func (f *engineFlags) addFleet(cmd *cobra.Command) {
	files := func(to *traverse.Fleet) []fleetFile {
		return []fleetFile{
			{&to.Credentials, "nats-creds", "NATS_CREDS", "log in to NATS with the credentials in `FILE`"},
			{&to.NKey, "nats-nkey", "NATS_NKEY", "log in to NATS with the NKey seed in `FILE`"},
			{&to.CA, "nats-ca", "NATS_CA", "trust the authorities in `FILE` for the NATS server's certificate"},
			{&to.Cert, "nats-cert", "NATS_CERT", "show NATS the client certificate in `FILE`"},
			{&to.Key, "nats-key", "NATS_KEY", "read that certificate's key from `FILE`"},
		}
	}
	section(cmd, sectionFetch, func(flags *pflag.FlagSet) {
		flags.StringVar(&f.options.Fleet.URL, "nats", "", "have documents fetched and parsed by the workers on the NATS server at `URL`")
		for _, file := range files(&f.options.Fleet) {
			flags.StringVar(file.name, file.flag, "", fmt.Sprintf("%s (or set %s)", file.usage, file.variable))
		}
		flags.VisitAll(func(flag *pflag.Flag) { flag.Hidden = cmd.Name() == "compare" })
	})
	f.finish = append(f.finish, func(o *traverse.Options) error {
		fleet, flags := &o.Fleet, cmd.Flags()
		if !flags.Changed("nats") {
			for _, file := range files(fleet) {
				if *file.name != "" {
					return fmt.Errorf("--%s goes with --nats", file.flag)
				}
			}
			return nil
		}
		for _, file := range files(fleet) {
			*file.name = cmp.Or(*file.name, os.Getenv(file.variable))
		}
		fleet.User, fleet.Password, fleet.Token = os.Getenv("NATS_USER"), os.Getenv("NATS_PASSWORD"), os.Getenv("NATS_TOKEN")
		if !flags.Changed("workers") {
			o.Search.Workers = 0 // a fleet has its own default
		}
		return checkFleetFlags(cmd, o)
	})
}

type fleetFile struct {
	name                  *string
	flag, variable, usage string
}

func checkFleetFlags(cmd *cobra.Command, o *traverse.Options) error {
	switch {
	case o.Fleet.URL == "":
		return errors.New("--nats takes a URL, such as nats://127.0.0.1:4222")
	case cmd.Name() == "compare":
		return errors.New("compare replays each response to every algorithm in one process, so it cannot go with --nats")
	}
	return nil
}
