package client

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// Nothing in this test is dialled.
func TestPrivateHosts(t *testing.T) {
	private := `127.0.0.1 127.8.9.1 ::1 0.0.0.0 :: 10.1.2.3 172.16.0.1 172.31.255.255 192.168.1.1 169.254.169.254
		100.64.0.1 198.18.0.1 224.0.0.1 255.255.255.255 fe80::1 fe80::1%eth0 fd00::1 fec0::1 ff02::1
		::ffff:10.0.0.1 ::ffff:127.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:c0a8:101::1
		localhost localhost. app.localhost printer.local host.internal intranet 2130706433 0x7f.1 127.1 0177.0.0.1`
	public := `8.8.8.8 172.32.0.1 100.128.0.1 2606:4700::1 ::ffff:8.8.8.8 64:ff9b::808:808 dbpedia.org 4chan.org localhost.example.org`
	for want, names := range map[bool]string{true: private, false: public} {
		for _, name := range strings.Fields(names) {
			if privateHost(name) != want {
				t.Errorf("privateHost(%q) is %t", name, !want)
			}
		}
	}
}

// A public name may resolve to a private address, so the dialler has to look for itself.
func TestTheGuardedPoolChecksTheAddressDialled(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the server was reached") }))
	defer server.Close()
	_, port, _ := strings.Cut(server.Listener.Addr().String(), ":")
	if _, err := newNetwork(Config{}).guarded.DialContext(t.Context(), "tcp", "localhost:"+port); !errors.Is(err, errPrivate) {
		t.Errorf("got %v", err)
	}
}
