package fleet

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Server says how to reach NATS. Its fields are those of traverse.Fleet.
type Server struct {
	URL                   string
	Credentials, NKey     string
	User, Password, Token string
	CA, Cert, Key         string
}

// name returns the URLs without any password or token.
func (s Server) name() (string, error) {
	var names []string
	for text := range strings.SplitSeq(s.URL, ",") {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Hostname() == "" || !strings.Contains(" nats tls ws wss ", " "+u.Scheme+" ") {
			return "", errors.New("a NATS server's URL is like nats://host:4222 or tls://host:4222")
		}
		names = append(names, u.Scheme+"://"+u.Host)
	}
	return strings.Join(names, ","), nil
}

func (s Server) options() (options []nats.Option, err error) {
	if (s.Cert == "") != (s.Key == "") {
		return nil, errors.New("a client certificate for NATS and its key go together")
	}
	if s.Credentials != "" {
		options = append(options, nats.UserCredentials(s.Credentials))
	}
	if s.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(s.NKey)
		if err != nil {
			return nil, fmt.Errorf("cannot read the NKey seed: %w", err)
		}
		options = append(options, option)
	}
	if s.CA != "" {
		options = append(options, nats.RootCAs(s.CA))
	}
	if s.Cert != "" {
		options = append(options, nats.ClientCert(s.Cert, s.Key))
	}
	return append(options, nats.UserInfo(s.User, s.Password), nats.Token(s.Token)), nil
}

// connection is what a client and a worker have in common.
type connection struct {
	*nats.Conn
	js     jetstream.JetStream
	server string
	// life ends, with the reason, when the connection is of no more use.
	life context.Context

	mu      sync.Mutex
	ensured time.Time
}

// connect returns a connection to a server that has the queue. It tells say when
// the server goes and comes back.
func connect(ctx context.Context, s Server, role string, say func(string)) (*connection, error) {
	name, err := s.name()
	if err != nil {
		return nil, err
	}
	options, err := s.options()
	if err != nil {
		return nil, err
	}
	life, end := context.WithCancelCause(context.Background())
	c := &connection{server: name, life: life}
	options = append(options,
		nats.Name("ldwalk "+role), nats.MaxReconnects(-1), nats.ReconnectWait(2*retryPause),
		nats.ReconnectJitter(retryPause, retryPause), nats.PingInterval(callTimeout), nats.NoCallbacksAfterClientClose(),
		nats.ReconnectBufSize(-1), // permits that were held back would all arrive at once
		nats.DisconnectErrHandler(func(*nats.Conn, error) { say("lost the NATS server at " + name + "; trying again") }),
		nats.ReconnectHandler(func(*nats.Conn) { say("the NATS server at " + name + " is back") }),
		nats.ClosedHandler(func(conn *nats.Conn) {
			end(fmt.Errorf("the NATS server at %s closed the connection: %w", name, conn.LastError()))
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if errors.Is(err, nats.ErrPermissionViolation) {
				end(c.refusal(err))
			}
		}),
	)
	if c.Conn, err = dial(ctx, s.URL, options); err != nil {
		return nil, fmt.Errorf("cannot connect to the NATS server at %s: %w", name, err)
	}
	if c.js, err = jetstream.New(c.Conn); err == nil {
		err = c.ensureQueue(ctx)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// dial allows for a server that was started a moment ago.
func dial(ctx context.Context, url string, options []nats.Option) (*nats.Conn, error) {
	for began := time.Now(); ; {
		conn, err := nats.Connect(url, options...)
		if !errors.Is(err, nats.ErrNoServers) || time.Since(began) > startPatience {
			return conn, err
		}
		if err := sleep(ctx, retryPause); err != nil {
			return nil, err
		}
	}
}

func (c *connection) refusal(err error) error {
	return fmt.Errorf("the NATS server at %s does not allow what a fleet needs: %w", c.server, err)
}

// epoch changes each time that the connection has been made anew.
func (c *connection) epoch() uint64 { return c.Stats().Reconnects }

// send is for a message whose loss the protocol makes up for.
func (c *connection) send(subject string, head any) { _ = c.Publish(subject, marshal(head, nil)) }

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
