package manual_test

import (
	"os"
	"os/exec"
	"regexp"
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

// layers lists the folders from the top. One may import only itself and those on later
// lines, and in a line "a>b" lets a import b. A package's path tells its place.
var layers = []string{
	"bench internal/dev",
	"cmd",
	"internal/app",
	"traverse",
	"internal/demo",
	"search endpoints>deref>fetch>cache",
	"internal/algo>automaton internal/web internal/store queries",
	"internal/core",
	"internal/format",
	"source",
	"rdf",
	"internal/minheap internal/paged internal/scratch internal/spelling internal/version",
}

type place struct{ layer, chain, link int }

func placeOf(t *testing.T, path string) place {
	for layer, line := range layers {
		for chain, folders := range strings.Fields(line) {
			for link, folder := range strings.Split(folders, ">") {
				if strings.HasPrefix(path+"/", module+folder+"/") {
					return place{layer, chain, link}
				}
			}
		}
	}
	t.Fatalf("%s has no place in the architecture", path)
	return place{}
}

func (p place) mayImport(q place) bool {
	return q.layer > p.layer || q.layer == p.layer && (p.layer == 0 || q.chain == p.chain && q.link >= p.link)
}

func TestImportsRunOneWay(t *testing.T) {
	t.Parallel()
	noHTTP := regexp.MustCompile("^" + module + "(search|source|automaton|rdf|internal/(algo|core))")
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...") {
		path, deps, _ := strings.Cut(line, " ")
		from := placeOf(t, path)
		for dep := range strings.FieldsSeq(deps) {
			switch {
			case strings.HasPrefix(dep, module) && !from.mayImport(placeOf(t, dep)),
				dep == "net/http" && noHTTP.MatchString(path),
				dep == "testing" && from.layer > 0:
				t.Errorf("%s depends on %s", path, dep)
			}
		}
	}
	if folders, err := os.ReadDir(root + "/internal"); err != nil || len(folders) > 15 {
		t.Errorf("internal/ has %d folders at its top: %v", len(folders), err)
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
