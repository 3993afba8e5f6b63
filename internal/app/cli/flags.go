package cli

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net/http"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/demo"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// engineFlags is the one place where flags become traverse.Options. A command adds
// the groups that it takes.
type engineFlags struct {
	options traverse.Options
	// finish holds the steps that check the parsed flags and complete the options.
	finish   []func(o *traverse.Options) error
	prefixes []string
}

// addAll adds every group, for a command that asks a question.
func (f *engineFlags) addAll(cmd *cobra.Command) {
	f.addSources(cmd)
	f.addSearch(cmd)
	f.addFetch(cmd)
	f.addCache(cmd)
	f.addFleet(cmd)
	f.addPrefixes(cmd)
}

// resolve returns the options, once the command line has been parsed.
func (f *engineFlags) resolve() (traverse.Options, error) {
	o := f.options
	for _, step := range f.finish {
		if err := step(&o); err != nil {
			return o, usage(err)
		}
	}
	return o, nil
}

func (f *engineFlags) addSearch(cmd *cobra.Command) {
	s := &f.options.Search
	var algorithm, order string
	section(cmd, sectionSearch, func(flags *pflag.FlagSet) {
		choiceVar(flags, &algorithm, "algorithm", "astar", "the order of exploring", "astar", "bfs", "dfs")
		choiceVar(flags, &order, "order", "shortest", "any prints each result the moment it is found", "shortest", "any")
		flags.Var(count{&s.Limit, 0}, "limit", "stop after `N` results")
		flags.Var(count{&s.MaxLength, 0}, "max-length", "follow no path of more than `N` steps")
		flags.Var(count{&s.MaxTriples, 0}, "max-triples", "stop after reading `N` triples")
		s.MaxRequests = defaults.MaxRequests
		flags.Var(count{&s.MaxRequests, 0}, "max-requests", "never send more than `N` requests; 0 for no limit")
		flags.Var(size{&s.MaxMemory}, "max-memory", "stop a run that holds more than `SIZE`")
		flags.Var(duration{&s.Timeout}, "timeout", "stop after the time `D`, such as 90s")
		if cmd.Flags().Lookup("workers") == nil {
			s.Workers = defaults.Workers
			flags.Var(count{&s.Workers, 1}, "workers", "keep `N` requests in flight")
		}
	})
	f.finish = append(f.finish, func(o *traverse.Options) error {
		o.Search.Algorithm, o.Search.AnyOrder = traverse.Algorithm(algorithm), order == "any"
		if o.Search.MaxRequests = orNoLimit(o.Search.MaxRequests); !cmd.Flags().Changed("max-requests") {
			o.Search.MaxRequests = 0 // the same default, with room for labels
		}
		return nil
	})
}

func (f *engineFlags) addFetch(cmd *cobra.Command) {
	o := &f.options
	o.PerHost, o.Retries, o.RequestTimeout, o.MaxDocument = defaults.PerHost, defaults.Retries, defaults.RequestTimeout, defaults.MaxDocument
	var mirrors, headers []string
	section(cmd, sectionFetch, func(flags *pflag.FlagSet) {
		flags.Var(count{&o.PerHost, 1}, "per-host", "keep at most `N` requests in flight to one host")
		flags.Float64Var(&o.Rate, "rate", 0, "send at most `N` requests a second to one host; 0 for no pacing (default 10, none on loopback)")
		flags.Var(duration{&o.RequestTimeout}, "request-timeout", "give up on an attempt after `D`")
		flags.Var(count{&o.Retries, 0}, "retries", "send a failed request `N` more times")
		flags.Var(size{&o.MaxDocument}, "max-document", "read no document larger than `SIZE`, after decompression")
		flags.StringVar(&o.Contact, "contact", "", "put an e-mail `ADDRESS` or URL into the User-Agent (or set LDWALK_CONTACT)")
		flags.StringArrayVar(&mirrors, "map", nil, "fetch IRIs from a mirror, as `PREFIX=URL`; repeatable")
		flags.StringArrayVar(&headers, "header", nil, "send a header to one origin only, as `'ORIGIN=Name: value'`; repeatable")
		flags.BoolVar(&o.AllowPrivate, "allow-private", false, "follow links to loopback and private addresses that you did not name")
		flags.BoolVar(&o.IgnoreRobots, "ignore-robots", false, "ignore robots.txt, on servers that you are entitled to crawl")
		flags.BoolVar(&o.NoShortcuts, "no-shortcuts", false, "follow every redirect, also where its target can be foreseen")
	})
	f.finish = append(f.finish, func(o *traverse.Options) (err error) {
		if o.Rate < 0 || math.IsNaN(o.Rate) { // to the library, -1 means no pacing
			return errors.New("--rate takes 0 or more requests a second")
		}
		if cmd.Flags().Changed("rate") {
			o.Rate = orNoLimit(o.Rate)
		}
		if o.Contact == "" {
			o.Contact = os.Getenv("LDWALK_CONTACT")
		}
		if o.Retries == 0 {
			o.Retries = traverse.NoRetries
		}
		o.RequestTimeout, o.MaxDocument = orNoLimit(o.RequestTimeout), orNoLimit(o.MaxDocument)
		o.Mirrors = map[string]string{}
		for _, mirror := range mirrors {
			prefix, url, err := prefixAndURL("--map", mirror)
			if err != nil {
				return err
			}
			o.Mirrors[prefix] = url
		}
		o.Headers, err = parseHeaders(headers)
		return err
	})
}

// prefixAndURL splits PREFIX=URL at the = before the URL's scheme, since either may hold another.
func prefixAndURL(flag, value string) (prefix, url string, err error) {
	for i := range len(value) {
		if rest := value[i+1:]; value[i] == '=' && weburl.IsWeb(strings.TrimPrefix(rest, "tpf@")) {
			if _, err := weburl.ParseURL(value[:i]); err != nil {
				return "", "", fmt.Errorf("%s takes PREFIX=URL: %w", flag, err)
			}
			if _, err := weburl.ParseURL(strings.TrimPrefix(rest, "tpf@")); err != nil {
				return "", "", fmt.Errorf("%s takes PREFIX=URL: %w", flag, err)
			}
			return value[:i], rest, nil
		}
	}
	return "", "", fmt.Errorf("%s takes PREFIX=URL, both starting with http:// or https://", flag)
}

// parseHeaders never repeats its input in an error, since that holds a secret.
func parseHeaders(values []string) (map[string]http.Header, error) {
	headers := map[string]http.Header{}
	for _, value := range values {
		origin, line, _ := strings.Cut(value, "=")
		name, text, ok := strings.Cut(line, ":")
		u, err := weburl.ParseURL(origin)
		if !ok || err != nil || u.RequestURI() != "/" {
			return nil, errors.New("--header takes 'ORIGIN=Name: value', where ORIGIN is like https://example.org, with no path")
		}
		origin = weburl.Origin(u)
		if headers[origin] == nil {
			headers[origin] = http.Header{}
		}
		headers[origin].Add(strings.TrimSpace(name), strings.TrimSpace(text))
	}
	return headers, nil
}

func (f *engineFlags) addPrefixes(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.prefixes, "prefix", nil, "add or override a prefix, as `name=IRI`; repeatable")
}

// knownPrefixes returns the common prefixes, the sample web's and the user's.
func (f *engineFlags) knownPrefixes() (rdf.Prefixes, error) { return f.prefixesWith(nil) }

// prefixesWith is knownPrefixes with those that the data declares.
func (f *engineFlags) prefixesWith(declared rdf.Prefixes) (rdf.Prefixes, error) {
	prefixes := rdf.PrefixesWith(declared)
	if f.options.Demo {
		maps.Copy(prefixes, demo.Prefixes())
	}
	for _, value := range f.prefixes {
		name, iri, _ := strings.Cut(value, "=")
		name, iri = strings.TrimSuffix(name, ":"), strings.TrimSuffix(strings.TrimPrefix(iri, "<"), ">")
		if !strings.Contains(iri, ":") || strings.ContainsAny(name, ":/ ") {
			return nil, usagef("--prefix takes name=IRI, as in ex=http://example.org/, not %q", value)
		}
		prefixes[name] = iri
	}
	return prefixes, nil
}

// hinted adds advice to an error about an unknown prefix.
func hinted(err error, known rdf.Prefixes) error {
	if lacksPrefix(err, known) {
		return usagef("%w\nhint: --prefix name=IRI adds a prefix, and --demo adds bib:, film: and place:, with kb: and kbp:; ldwalk prefixes lists them", err)
	}
	return err
}

// orNoLimit turns the command line's word for no bound, 0, into the library's.
func orNoLimit[T ~int | ~int64 | ~float64](n T) T {
	if n == 0 {
		return traverse.NoLimit
	}
	return n
}
