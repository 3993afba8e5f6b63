package manual_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/ldwalk/ldwalk/"

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	cmd := exec.Command("go", append([]string{"list"}, args...)...)
	cmd.Dir = root
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go list %v: %v", args, err)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

// A package may depend, directly or not, only on its own group and those listed for it.
var (
	groups = map[string]string{
		"base":      "rdf graph source ledger defaults minheap packed paged scratch spelling textin version syntax robots weblink",
		"algorithm": "automaton pathsyntax product search sparql kpaths connect explain queries",
		"source":    "expand fetch cache recording deref endpoints local index blockfile hdt fleet multihop publish",
		"both":      "sketch localendpoint demo",
		"engine":    "traverse",
		"front":     "results compare server cli cmd",
		"tool":      "bench promised release manual sharedtest testweb testendpoint",
	}
	mayUse = map[string]string{
		"algorithm": "base",
		"source":    "base",
		"both":      "base algorithm source",
		"engine":    "base algorithm source both",
		"front":     "base algorithm source both engine",
		"tool":      "base algorithm source both engine front",
	}
)

func groupOf(path string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(path, module), "internal/"), "/")
	for group, names := range groups {
		if slices.Contains(strings.Fields(names), name) {
			return group
		}
	}
	return ""
}

func TestImportsRunOneWay(t *testing.T) {
	t.Parallel()
	var public []string
	for _, line := range goList(t, "-f", `{{.Name}} {{.ImportPath}} {{join .Deps " "}}`, "./...") {
		fields := strings.Fields(line)
		name, path, group := fields[0], fields[1], groupOf(fields[1])
		if group == "" {
			t.Errorf("%s has no place in the architecture", path)
		}
		if name != "main" && !strings.Contains(path, "/internal/") {
			public = append(public, name)
		}
		for _, dep := range fields[2:] {
			if used := groupOf(dep); strings.HasPrefix(dep, module) && used != group && !slices.Contains(strings.Fields(mayUse[group]), used) {
				t.Errorf("%s (%s) depends on %s (%s)", path, group, dep, used)
			}
			if group == "algorithm" && dep == "net/http" || group != "tool" && dep == "testing" {
				t.Errorf("%s depends on %s", path, dep)
			}
		}
	}
	if got := strings.Join(public, " "); got != "automaton queries rdf traverse" {
		t.Errorf("the public packages are %s", got)
	}
}

func TestEveryDependencyHasItsLicenceListed(t *testing.T) {
	t.Parallel()
	listed := read(t, "docs/licences.md")
	for _, path := range goList(t, "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}", "./cmd/ldwalk") {
		if !strings.Contains(listed, "`"+path+"`") {
			t.Errorf("docs/licences.md lacks %s", path)
		}
	}
}
