package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/cache"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/traverse"
)

func (f *engineFlags) addCache(cmd *cobra.Command) {
	o := &f.options
	cacheSize := int64(cache.DefaultSize)
	section(cmd, sectionCache, func(flags *pflag.FlagSet) {
		flags.StringVar(&o.CacheDir, "cache", "", "keep the cache in the folder `DIR` (default: ldwalk, in your cache folder)")
		flags.Var(size{&cacheSize}, "cache-size", "keep that folder under `SIZE`; 0 for no limit")
		flags.BoolVar(&o.NoCache, "no-cache", false, "neither read nor write the cache")
		flags.Var(duration{&o.MaxAge}, "max-age", "use what is cached, unchecked, up to the age `D`; 0 revalidates everything")
		flags.BoolVar(&o.Offline, "offline", false, "answer from the cache alone, however old; a miss is a gap")
		flags.StringVar(&o.Record, "record", "", "write every exchange to the WARC `FILE`, such as run.warc.gz")
		flags.StringVar(&o.Replay, "replay", "", "answer from the recording `FILE`, and open no connection")
		flags.StringVar(&o.Resume, "resume", "", "answer from the recording `FILE` where it can, and add the rest to it")
	})
	section(cmd, sectionFetch, func(flags *pflag.FlagSet) {
		flags.StringVar(&o.CAFile, "ca-file", "", "trust the authorities in the PEM `FILE` too, for HTTPS")
	})
	_ = cmd.MarkFlagDirname("cache") // it fails only for a flag that does not exist
	f.finish = append(f.finish, func(o *traverse.Options) error {
		flags := cmd.Flags()
		if err := checkCacheFlags(flags); err != nil {
			return err
		}
		if flags.Changed("max-age") && o.MaxAge == 0 {
			o.MaxAge = traverse.Revalidate
		}
		if flags.Changed("cache-size") {
			o.CacheSize = orNoLimit(cacheSize)
		}
		if o.NoCache && (o.CacheDir != "" || o.CacheSize != 0) {
			// To a program these are settings that NoCache overrides. On a command line they are a slip.
			return errors.New("--no-cache turns the cache off, so it cannot go with --cache or --cache-size")
		}
		if o.NoCache || o.Replay != "" {
			return nil
		}
		switch {
		case o.CacheDir != "":
			return nil
		case o.Demo && o.Offline:
			return errors.New("--demo keeps no cache on disk for --offline to read, unless --cache names one")
		case o.Demo:
			return nil
		}
		dir, err := defaultCacheDir()
		switch {
		case err != nil && o.Offline:
			return err
		case !o.ReadsWeb() && len(o.Endpoints) == 0 && !o.Offline:
			// Local files fetch nothing but the odd JSON-LD context, which is no reason to start a folder.
			if _, err := os.Stat(dir); err != nil {
				return nil
			}
		case err != nil:
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s\n", results.Safe(err.Error()))
		}
		o.CacheDir = dir
		return nil
	})
}

func checkCacheFlags(flags *pflag.FlagSet) error {
	for _, name := range []string{"cache", "record", "replay", "resume", "ca-file"} {
		if flags.Changed(name) && flags.Lookup(name).Value.String() == "" {
			return fmt.Errorf("--%s was given an empty name", name)
		}
	}
	return nil
}

func defaultCacheDir() (string, error) {
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder for the cache (%w): name one with --cache", err)
	}
	return filepath.Join(dir, "ldwalk"), nil
}
