package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/traverse"
)

// sharedTimeout stands in for --timeout on a server that others use, where one
// endless query would otherwise keep its place for good.
const sharedTimeout = time.Minute

type serveJob struct {
	engineFlags
	server                       server.Options
	listen, tokenFile, logFormat string
}

func newServe() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve a SPARQL endpoint, a streaming API and a page to explore with",
		Long: `Serve a page at /, a SPARQL 1.1 endpoint at /sparql and a streaming API under /api.

All queries share one cache and one set of per-host limits. The bounds under "How it
searches" cap every request. On an address other than loopback the server needs a
token or --public, and --timeout is 1m unless you set it.`,
		Example: `  ldwalk serve --demo
  ldwalk serve --data graph.ldw --listen :8080 --public --timeout 20s --limit 100000`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	j := &serveJob{server: server.Options{MaxQueries: server.DefaultMaxQueries, Buffer: server.DefaultBuffer, Grace: 5 * time.Second}}
	flags, o := cmd.Flags(), &j.server
	flags.StringVar(&j.listen, "listen", "127.0.0.1:8080", "listen at `ADDRESS`; port 0 takes a free one")
	flags.StringVar(&j.tokenFile, "token-file", "", "ask every client for the token in `FILE` (or set LDWALK_TOKEN)")
	flags.BoolVar(&o.Access.Public, "public", false, "let anyone who can reach the address ask, with no token")
	flags.StringArrayVar(&o.Access.Hosts, "allow-host", nil, "answer to the host `NAME` too, as behind a proxy; repeatable")
	flags.StringArrayVar(&o.Access.Origins, "allow-origin", nil, "let pages from `ORIGIN` call the server, or * for all; repeatable")
	flags.Var(count{&o.MaxQueries, 1}, "max-queries", "work on at most `N` queries at once, and answer 503 to more")
	flags.Var(size{&o.Buffer}, "buffer", "hold back `SIZE` of a SPARQL result, so that its headers can say whether it is whole")
	flags.BoolVar(&o.Strict, "strict", false, "make a partial SPARQL result an error, unless the request says strict=false")
	flags.Var(duration{&o.Grace}, "grace", "on shutdown, give running queries the time `D` to finish")
	choiceVar(flags, &j.logFormat, "log", "text", "how to log requests, on standard error", "text", "json", "off")
	j.addAll(cmd)
	flags.Lookup("max-memory").Usage = "stop a query that holds more than `SIZE`; 0 for no limit (default: its share of the memory)"
	lead(cmd, "demo", "data", "endpoint", "listen", "public")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return j.serve(cmd) }
	return cmd
}

func (j *serveJob) serve(cmd *cobra.Command) (err error) {
	o := j.server
	if o.Prefixes, err = j.knownPrefixes(); err != nil {
		return err
	}
	settings, err := j.resolve()
	if err != nil {
		return err
	}
	if o.Access.Token, err = j.token(cmd); err != nil {
		return err
	}
	listener, err := j.open(o.Access)
	if err != nil {
		return err
	}
	defer listener.Close()

	o.Log, o.Buffer = j.logger(cmd.ErrOrStderr()), max(o.Buffer, 1)
	if o.Access.Public || !server.IsLoopback(listener.Addr()) {
		if !cmd.Flags().Changed("timeout") {
			settings.Search.Timeout = sharedTimeout
		}
		if settings.AllowPrivate {
			o.Log.Warn("with --allow-private, every client can make this server fetch from its private network")
		}
		if len(settings.Headers) > 0 {
			o.Log.Warn("every client can read what --header unlocks")
		}
	}
	settings.Warn = func(message string) { o.Log.Warn(message) }
	if o.Engine, err = traverse.NewContext(cmd.Context(), settings); err != nil {
		return err
	}
	o.Search = settings.Search
	shareMemory(&o, cmd.Flags())
	o.Sources = server.Sources{Demo: settings.Demo, Files: len(settings.Data), Endpoints: len(settings.Endpoints)}
	o.Sources.Web = !settings.Demo && settings.ReadsWeb()

	fmt.Fprintf(cmd.OutOrStdout(), "Serving at %s/ (SPARQL endpoint: %[1]s/sparql)\n", browsable(listener.Addr()))
	return cmp.Or(server.Serve(cmd.Context(), listener, o), o.Engine.Close())
}

// open takes the port before any large file is read, so that a port in use is told at once.
func (j *serveJob) open(access server.Access) (net.Listener, error) {
	address, err := net.ResolveTCPAddr("tcp", j.listen)
	if err != nil {
		return nil, usagef("--listen takes HOST:PORT, as in 127.0.0.1:8080: %w", err)
	}
	if err := access.Check(address); errors.Is(err, server.ErrExposed) {
		return nil, usagef("--listen %s: %w; set a token with --token-file or LDWALK_TOKEN, or say --public", j.listen, err)
	} else if err != nil {
		return nil, usage(err)
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; --listen names another address", err)
	}
	return listener, nil
}

// token is never a flag's value, which other users of the machine could read.
func (j *serveJob) token(cmd *cobra.Command) (string, error) {
	token := strings.TrimSpace(os.Getenv("LDWALK_TOKEN"))
	if cmd.Flags().Changed("token-file") {
		file, err := os.Open(j.tokenFile)
		if err == nil {
			defer file.Close()
			token, err = textin.ReadAll(file)
		}
		if err != nil {
			return "", fmt.Errorf("cannot read the token: %w", err)
		}
		if token = strings.TrimSpace(token); token == "" || strings.ContainsAny(token, "\r\n") {
			return "", usagef("%s must hold the token, on one line", j.tokenFile)
		}
	}
	if token != "" && j.server.Access.Public {
		return "", usagef("--public lets anyone ask, so it cannot go with --token-file or LDWALK_TOKEN")
	}
	return token, nil
}

func (j *serveJob) logger(w io.Writer) *slog.Logger {
	if j.logFormat == "json" {
		return slog.New(slog.NewJSONHandler(w, nil))
	}
	level := slog.LevelInfo
	if j.logFormat == "off" {
		level = slog.LevelWarn
	}
	return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level}))
}

// browsable returns the URL of an address, which for all interfaces is that of one of them.
func browsable(address net.Addr) string {
	if tcp, ok := address.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		return fmt.Sprintf("http://localhost:%d", tcp.Port)
	}
	return "http://" + address.String()
}
