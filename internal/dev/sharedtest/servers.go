package sharedtest

import (
	"os"
	"testing"
)

// Servers skips a test that starts or restarts servers, and so takes long, unless
// LDWALK_SERVERS or LDWALK_REQUIRE is 1.
func Servers(t testing.TB) {
	t.Helper()
	if os.Getenv("LDWALK_SERVERS") != "1" && os.Getenv("LDWALK_REQUIRE") != "1" {
		t.Skip("it starts real servers: set LDWALK_SERVERS=1")
	}
}
