package fleet_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/internal/web/fleet"
	"github.com/ldwalk/ldwalk/traverse"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func file(t *testing.T, content []byte) string {
	name := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(name, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestServerIsNotInTheBinary(t *testing.T) {
	t.Parallel()
	out, err := exec.Command(sharedtest.Program(t, "go"), "list", "-deps", "../../../cmd/ldwalk").Output()
	if err != nil || !strings.Contains(string(out), "nats-io/nats.go") || strings.Contains(string(out), "nats-server") {
		t.Errorf("%v; ldwalk is built from:\n%s", err, out)
	}
}

func TestNoFleetToBeHad(t *testing.T) {
	t.Parallel()
	stranger := startBroker(t)
	conn := stranger.connect()
	must(conn.Subscribe("ldwalk.roll", func(m *nats.Msg) { _ = m.Respond([]byte("99 {}\n")) }))
	denied := startBroker(t, func(o *server.Options) {
		deny := &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{"ldwalk.>"}}}
		o.Users = []*server.User{{Username: "me", Password: "hunter2", Permissions: deny}}
	})
	cases := map[string]string{
		"me:hunter2@" + freeAddress(t): "cannot connect to the NATS server at nats://127.0.0.1:",
		"nats://me:hunter2@[":          "URL is like nats://host:4222",
		startBroker(t).url:             "no worker answers",
		stranger.url:                   `version "99"`,
		startBroker(t, func(o *server.Options) { o.JetStream = false }).url: "start it with -js",
		strings.Replace(denied.url, "//", "//me:hunter2@", 1):               "does not allow what a fleet needs",
	}
	done := make(chan struct{})
	for url, want := range cases {
		go func() { // most of them wait a while
			defer func() { done <- struct{}{} }()
			status, _, stderr := ldwalk(t.Context(), "query", hub, spoke, "--no-cache", "--nats", url)
			if status != 1 || !strings.Contains(stderr, want) || strings.Contains(stderr, "hunter2") {
				t.Errorf("want %q, got status %d and %s", want, status, stderr)
			}
		}()
	}
	for range cases {
		<-done
	}
}

func TestWorkerOutlastsWhatNobodyWants(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(2, 1), testweb.Options{})
	b, o := fleetOn(t, web, 1)
	conn := b.connect()
	for _, message := range []string{"", "99 {}\n", fleet.Version + " {", fleet.Version + ` {"Client":"gone","LookUp":1}` + "\n"} {
		must(conn.Request("ldwalk.v"+fleet.Version+".lookup.gone.1", []byte(message), time.Minute))
	}
	eventually(t, "the queue is empty", func() bool { return b.queued() == 0 })
	if got := ask(t.Context(), open(t, o), hub, allSpoke); !got.Complete || got.Requests != len(web.Log()) {
		t.Errorf("%+v", got.Report)
	}
}

// login is a way to be let into a server.
type login struct {
	server func(*server.Options)
	fleet  traverse.Fleet
	inURL  string
	flags  []string
}

func nkeyLogin(t *testing.T) login {
	user := must(nkeys.CreateUser())
	seed := file(t, must(user.Seed()))
	return login{
		server: func(o *server.Options) { o.Nkeys = []*server.NkeyUser{{Nkey: must(user.PublicKey())}} },
		fleet:  traverse.Fleet{NKey: seed}, flags: []string{"--nats-nkey", seed},
	}
}

func credentialsLogin(t *testing.T) login {
	operator, user, resolver := must(nkeys.CreateOperator()), must(nkeys.CreateUser()), &server.MemAccResolver{}
	newAccount := func(storage int64) nkeys.KeyPair {
		key := must(nkeys.CreateAccount())
		claims := jwt.NewAccountClaims(must(key.PublicKey()))
		claims.Limits.MemoryStorage = storage
		if err := resolver.Store(claims.Subject, must(claims.Encode(operator))); err != nil {
			t.Fatal(err)
		}
		return key
	}
	system, account := newAccount(0), newAccount(jwt.NoLimit)
	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	creds := file(t, must(jwt.FormatUserConfig(token, must(user.Seed()))))
	trusted := must(jwt.DecodeOperatorClaims(must(jwt.NewOperatorClaims(must(operator.PublicKey())).Encode(operator))))
	return login{
		server: func(o *server.Options) {
			o.TrustedOperators, o.AccountResolver, o.SystemAccount = []*jwt.OperatorClaims{trusted}, resolver, must(system.PublicKey())
		},
		fleet: traverse.Fleet{Credentials: creds}, flags: []string{"--nats-creds", creds},
	}
}

// tlsLogin has one certificate stand for the authority, the server and the client.
func tlsLogin(t *testing.T) login {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	cert := file(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, public, private))}))
	key := file(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))}))
	return login{
		server: func(o *server.Options) {
			o.TLSConfig = must(server.GenTLSConfig(&server.TLSConfigOpts{CertFile: cert, KeyFile: key, CaFile: cert, Verify: true}))
		},
		fleet: traverse.Fleet{CA: cert, Cert: cert, Key: key}, flags: []string{"--nats-ca", cert, "--nats-cert", cert, "--nats-key", key},
	}
}

func TestCredentialsAndTLS(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(1, 1), testweb.Options{})
	for name, l := range map[string]login{
		"password": {
			server: func(o *server.Options) {
				o.Users = []*server.User{{Username: "me", Password: "hunter2", Permissions: &server.Permissions{ // those of the manual
					Publish:   &server.SubjectPermission{Allow: []string{"ldwalk.>", "_INBOX.>", "$JS.API.>", "$JS.ACK.>"}},
					Subscribe: &server.SubjectPermission{Allow: []string{"ldwalk.>", "_INBOX.>"}},
				}}}
			},
			fleet: traverse.Fleet{User: "me", Password: "hunter2"}, inURL: "me:hunter2@",
		},
		"token":       {server: func(o *server.Options) { o.Authorization = "hunter2" }, fleet: traverse.Fleet{Token: "hunter2"}, inURL: "hunter2@"},
		"nkey":        nkeyLogin(t),
		"credentials": credentialsLogin(t),
		"tls":         tlsLogin(t),
	} {
		t.Run(name, func(t *testing.T) {
			b, o := startBroker(t, l.server), alone(web)
			o.Fleet = l.fleet
			b.startWorker(o)
			query := append(web.Flags(), "--no-cache", hub, spoke, "--nats")
			status, stdout, stderr := ldwalk(t.Context(), slices.Concat([]string{"query"}, query, []string{l.inURL + b.Addr().String()}, l.flags)...)
			if status != 0 || !strings.Contains(stdout, "h0.example/0") {
				t.Errorf("status %d: %s", status, stderr)
			}
			status, _, stderr = ldwalk(t.Context(), slices.Concat([]string{"query"}, query, []string{b.url})...)
			if status != 1 || !strings.Contains(stderr, "cannot connect to the NATS server") {
				t.Errorf("with no credentials, status %d: %s", status, stderr)
			}
		})
	}
}
