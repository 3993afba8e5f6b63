package cli

import (
	"fmt"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/internal/dev/promised"
)

func TestCommandsAndFlagsAreKept(t *testing.T) {
	var features []string
	var list func(cmd *cobra.Command)
	list = func(cmd *cobra.Command) {
		features = append(features, cmd.CommandPath())
		add := func(f *pflag.Flag) {
			value := map[bool]string{true: " VALUE"}[f.NoOptDefVal == ""]
			features = append(features, fmt.Sprintf("%s --%s%s", cmd.CommandPath(), f.Name, value))
			if f.Shorthand != "" {
				features = append(features, fmt.Sprintf("%s -%s is --%s", cmd.CommandPath(), f.Shorthand, f.Name))
			}
		}
		cmd.LocalFlags().VisitAll(add)
		cmd.InheritedFlags().VisitAll(add)
		for _, sub := range cmd.Commands() {
			list(sub)
		}
	}
	list(newRoot())
	promised.Keep(t, "testdata/flags.txt", features)
}
