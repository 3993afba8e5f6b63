// Package sharedtest finds what some tests need from outside the repository: the
// test data that LDWALK_DATA names, and other people's programs. Where one is
// missing the test is skipped with the reason. Under LDWALK_REQUIRE=1, which CI
// sets, it fails instead, so that CI cannot pass by skipping.
package sharedtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Data returns the path of a file or folder under LDWALK_DATA.
func Data(t testing.TB, elem ...string) string {
	t.Helper()
	root := os.Getenv("LDWALK_DATA")
	if root == "" {
		Missing(t, "LDWALK_DATA does not name the folder of outside test data")
	}
	path := filepath.Join(append([]string{root}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("LDWALK_DATA lacks a file: %v", err)
	}
	return path
}

// Program returns the path of a program on PATH.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name+" is not installed")
	}
	return path
}

// Missing ends a test that lacks something that it needs.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("LDWALK_REQUIRE") == "1" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}
