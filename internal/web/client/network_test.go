package client

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/net/http2"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
)

// forgetfulGateway loses all that is written to the connections made before era last changed.
type forgetfulGateway struct {
	net.Listener
	era atomic.Int32
}

type gatewayConn struct {
	net.Conn
	gateway *forgetfulGateway
	era     int32
}

func (g *forgetfulGateway) Accept() (net.Conn, error) {
	conn, err := g.Listener.Accept()
	return gatewayConn{conn, g, g.era.Load()}, err
}

func (c gatewayConn) Write(p []byte) (int, error) {
	if c.era != c.gateway.era.Load() {
		return len(p), nil
	}
	return c.Conn.Write(p)
}

func TestADeadHTTP2ConnectionIsGivenUp(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write([]byte(r.Proto))
	}))
	gateway := &forgetfulGateway{Listener: server.Listener}
	server.Listener = gateway
	session, u := overHTTP2(t, server, Config{Retries: 4, Timeout: time.Second}, &ledger.Ledger{})
	for range 2 {
		resp, err := session.Exchange(t.Context(), Request{URL: u, API: true})
		if err != nil || string(resp.Body) != "HTTP/2.0" {
			t.Fatalf("in era %d: %+v, %v", gateway.era.Load(), resp, err)
		}
		gateway.era.Add(1)
	}
}

func overHTTP2(t *testing.T, server *httptest.Server, config Config, book *ledger.Ledger) (*Session, *url.URL) {
	t.Helper()
	server.EnableHTTP2 = true
	server.StartTLS()
	t.Cleanup(server.Close)
	config.PerHost = 1
	client, err := New(config)
	if err == nil {
		err = client.Name(server.URL)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	client.network.open.TLSClientConfig = server.Client().Transport.(*http.Transport).TLSClientConfig
	u, _ := weburl.ParseURL(server.URL)
	return client.Open(lookup.NewAccount(book, 1)), u
}

func TestRefusedHTTP2StreamsAreCounted(t *testing.T) {
	var refused atomic.Int64
	server := httptest.NewUnstartedServer(nil)
	server.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){
		"h2": func(_ *http.Server, conn *tls.Conn, _ http.Handler) {
			_, _ = io.CopyN(io.Discard, conn, int64(len(http2.ClientPreface)))
			frames := http2.NewFramer(conn, conn)
			_ = frames.WriteSettings()
			for frame, err := frames.ReadFrame(); err == nil; frame, err = frames.ReadFrame() {
				if header := frame.Header(); header.Type == http2.FrameHeaders {
					refused.Add(1)
					_ = frames.WriteRSTStream(header.StreamID, http2.ErrCodeRefusedStream)
				}
			}
		},
	}
	book := &ledger.Ledger{MaxRequests: 3}
	session, u := overHTTP2(t, server, Config{Retries: 4, Timeout: 10 * time.Second}, book)
	_, err := session.Exchange(t.Context(), Request{URL: u, API: true})
	if !errors.Is(err, ledger.StopMaxRequests) || refused.Load() != 3 || book.Requests.Load() != 3 {
		t.Errorf("%d requests came and %d were counted; error %v", refused.Load(), book.Requests.Load(), err)
	}
}
