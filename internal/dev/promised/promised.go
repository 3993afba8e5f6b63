// Package promised holds the tests to what has been released: the Go API, the
// command line's flags and the server's routes. Each is a list of features, one a
// line, as Go itself keeps in its api folder.
//
// A line is never taken out or changed. A new feature fails the test too, until
// UPDATE_SCRIPTS=1 adds it, so that nothing is exported by accident.
package promised

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Compare returns the listed features that are lost, and those that are new.
func Compare(listed, features []string) (lost, added []string) {
	without := func(a, b []string) []string {
		return slices.DeleteFunc(slices.Clone(a), func(line string) bool { return slices.Contains(b, line) })
	}
	return without(listed, features), without(features, listed)
}

// Keep fails the test unless the features are those listed in the file.
func Keep(t *testing.T, file string, features []string) {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	lost, added := Compare(listed, features)
	for _, line := range lost {
		t.Errorf("released, and now lost or changed: %s", line)
	}
	if len(added) == 0 {
		return
	}
	if os.Getenv("UPDATE_SCRIPTS") != "1" {
		t.Fatalf("not in %s; if these are to be kept for good, UPDATE_SCRIPTS=1 adds them:\n%s", file, strings.Join(added, "\n"))
	}
	all := slices.Compact(slices.Sorted(slices.Values(append(listed, added...))))
	if err := os.WriteFile(file, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
}
