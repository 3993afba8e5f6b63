//go:build unix

package cache_test

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/ldwalk/ldwalk/cache"
)

// A limit on the size of files makes a write stop half way, as a full disk does.
// It holds for a whole process, so the test starts one.
func TestAFullDiskLeavesNoPartOfAnEntry(t *testing.T) {
	const variable = "LDWALK_TEST_FULL_DISK"
	dir := os.Getenv(variable)
	if dir == "" {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), variable+"="+t.TempDir(), "GORACE=atexit_sleep_ms=0")
		if out, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return
	}
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 5000, Max: limit.Max}))
	defer func() { must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)) }()
	r := newRig(t, cache.Settings{Dir: dir})
	r.Remember("key", noise(0, 10_000))
	r.open(cache.Settings{Dir: dir})
	if _, ok := r.Recall("key"); ok || len(r.warnings) != 1 || len(entryFiles(t, dir)) > 0 {
		t.Errorf("recalled %v, warnings %q, files %q", ok, r.warnings, entryFiles(t, dir))
	}
}
