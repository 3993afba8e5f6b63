package local_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

type member struct{ name, content string }

func zipped(members ...member) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, m := range members {
		must(io.WriteString(must(w.Create(m.name)), m.content))
	}
	must(0, w.Close())
	return b.String()
}

func tarred(members ...member) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, m := range members {
		must(0, w.WriteHeader(&tar.Header{Name: m.name, Size: int64(len(m.content))}))
		must(io.WriteString(w, m.content))
	}
	must(0, w.Close())
	return b.String()
}

func xzipped(s string) string {
	var b bytes.Buffer
	w := must(xz.WriterConfig{DictCap: 4096}.NewWriter(&b))
	must(io.WriteString(w, s))
	must(0, w.Close())
	return b.String()
}

func unpacked(t *testing.T, members ...member) string {
	folder := t.TempDir()
	for _, m := range members {
		path := filepath.Join(folder, m.name)
		must(0, os.MkdirAll(filepath.Dir(path), 0o777))
		must(0, os.WriteFile(path, []byte(m.content), 0o666))
	}
	return folder
}

func TestFoldersAndArchives(t *testing.T) {
	parts := [][]rdf.Triple{groundTriples(1, 20), groundTriples(2, 20), groundTriples(3, 20), groundTriples(4, 20)}
	members := []member{
		{"dump/a.nt", ntriples(parts[0])},
		{"dump/deeper/b.TTL.xz", xzipped(ntriples(parts[1]))},
		{"dump/part-0003", ntriples(parts[2])},
		{"dump/d.ldw", string(must(os.ReadFile(build(t, local.OpenOptions{}, writeFile(t, "d.nt", ntriples(parts[3]))))))},
		{"dump/README", "<urn:an> <urn:example> <urn:only> ."},
		{"dump/notes.txt", "Dear reader"},
		{"dump/pom.xml", "<project><name>x</name></project>"},
		{"dump/.git/x.nt", "rubbish"},
		{"__MACOSX/dump/._a.nt", "\x00\x05\x16\x07"},
	}
	want := triplesOf(local.FromTriples("", append(append(append(parts[0], parts[1]...), parts[2]...), parts[3]...)).View())
	for kind, path := range map[string]string{
		"folder":         unpacked(t, members...),
		"zip":            writeFile(t, "g.zip", zipped(members...)),
		"tar":            writeFile(t, "g", tarred(members...)),
		"tar.gz":         writeFile(t, "g.tgz", gzipped(tarred(members...))),
		"tar.xz":         writeFile(t, "g.tar.xz", xzipped(tarred(members...))),
		"zip in the tar": writeFile(t, "g.tar", tarred(member{"inner.zip", zipped(members...)})),
	} {
		var warnings string
		g := open(t, local.OpenOptions{Warn: func(message string) { warnings += message }}, path)
		if !sameItems(triplesOf(g.View()), want) || len(g.Gaps()) > 0 {
			t.Errorf("%s: %d triples of %d; gaps %v", kind, len(triplesOf(g.View())), len(want), g.Gaps())
		}
		if strings.Count(warnings, "dump") != 3 || !strings.Contains(warnings, "README") || !strings.Contains(warnings, "notes.txt") || !strings.Contains(warnings, "pom.xml") {
			t.Errorf("%s: warned %q", kind, warnings)
		}
	}
}

func TestMembersAreFilesOfTheirOwn(t *testing.T) {
	path := writeFile(t, "g.zip", zipped(
		member{"a.ttl", "_:x <urn:p> <sub/b.ttl> ."},
		member{"sub/b.ttl", "_:x <urn:p> <> .\n<urn:broken> <urn:p> .\n"}))
	g := open(t, local.OpenOptions{}, path)
	got := triplesOf(g.View())
	if len(got) != 2 || got[0].Object != got[1].Object || !strings.HasSuffix(got[0].Object.Value(), "g.zip/sub/b.ttl") {
		t.Errorf("triples = %v", got)
	}
	if gaps := g.Gaps(); len(gaps) != 1 || gaps[0].URL != path+"/sub/b.ttl" {
		t.Errorf("gaps = %v", gaps)
	}
}

func TestArchivesThatCannotBeRead(t *testing.T) {
	deep := member{"g.nt", "<urn:s> <urn:p> <urn:o> ."}
	for range 3 {
		deep = member{"again.zip", zipped(deep)}
	}
	for want, content := range map[string]string{
		"has no files":          zipped(),
		"found no RDF in":       tarred(member{"a.pdf", "%PDF"}),
		"g/bad.ttl: ":           zipped(member{"good.nt", "<urn:s> <urn:p> <urn:o> ."}, member{"bad.ttl", "Dear reader"}),
		"g/cut.json: ":          zipped(member{"good.nt", "<urn:s> <urn:p> <urn:o> ."}, member{"cut.json", `{"@id": "urn:s", "urn:p": [`}),
		"more than 3 archives":  zipped(deep),
		"truncated or damaged":  zipped(deep)[:60],
		"the file is truncated": tarred(member{"a.nt", "<urn:s> <urn:p> <urn:o> ."}, deep)[:1024],
	} {
		if _, err := local.Open(t.Context(), []string{writeFile(t, "g", content)}, local.OpenOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestACutArchiveIsNeverAPartOfTheGraph(t *testing.T) {
	a, b := member{"a.nt", ntriples(groundTriples(1, 4))}, member{"b.nt", ntriples(groundTriples(2, 4))}
	for name, content := range map[string]string{
		"g.nt.xz": xzipped(a.content + b.content), "g.zip": zipped(a, b), "g.tar.gz": gzipped(tarred(a, b)), "g.tar": tarred(a, b),
	} {
		whole := len(triplesOf(must(local.Read(t.Context(), name, strings.NewReader(content), local.OpenOptions{})).View()))
		for end := 1; end < len(content); end += 1 + len(content)/1000*7 {
			g, err := local.Read(t.Context(), name, strings.NewReader(content[:end]), local.OpenOptions{})
			if err == nil && len(triplesOf(g.View())) != whole {
				t.Fatalf("%s cut at byte %d of %d is read without an error", name, end, len(content))
			}
		}
	}
}

func TestAnIndexOfAFolderDoesNotTakeInTheOldOne(t *testing.T) {
	folder := unpacked(t, member{"a.nt", "<urn:old> <urn:p> <urn:o> ."})
	index := filepath.Join(folder, "all.ldw")
	_ = os.Symlink(folder, filepath.Join(folder, "loop")) // where the system allows it
	must(local.Build(t.Context(), []string{folder}, index, local.BuildOptions{}))
	must(0, os.WriteFile(filepath.Join(folder, "a.nt"), []byte("<urn:new> <urn:p> <urn:o> ."), 0o666))
	must(local.Build(t.Context(), []string{folder}, index, local.BuildOptions{}))
	if got := triplesOf(open(t, local.OpenOptions{}, index).View()); len(got) != 1 || got[0].Subject != rdf.IRI("urn:new") {
		t.Errorf("triples = %v", got)
	}
}

func TestReadStopsThoughItsStreamDoesNot(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		must(io.WriteString(w, "<urn:s> <urn:p> "))
		cancel()
	}()
	if _, err := local.Read(ctx, "g", r, local.OpenOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
}
