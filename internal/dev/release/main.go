// Command release builds the archives for Linux, macOS and Windows, with their
// checksums. Run it at the root of the repository:
//
//	go run ./internal/dev/release -version v1.0.0
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
)

const program = "./cmd/ldwalk"

func main() {
	version := flag.String("version", "devel", "what --version prints")
	architectures := flag.String("arch", "amd64,arm64", "the processors to build for")
	out := flag.String("o", "dist", "the folder for the archives")
	flag.Parse()
	if err := release(*version, strings.Split(*architectures, ","), *out); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(version string, architectures []string, out string) error {
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, system := range []string{"linux", "darwin", "windows"} {
		for _, architecture := range architectures {
			name, archive, err := build(version, system, architecture)
			if err == nil {
				err = os.WriteFile(filepath.Join(out, name), archive, 0o644)
			}
			if err != nil {
				return fmt.Errorf("%s/%s: %w", system, architecture, err)
			}
			sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
			fmt.Println(filepath.Join(out, name))
		}
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o644)
}

// build returns the name and the bytes of one archive.
func build(version, system, architecture string) (name string, archive []byte, err error) {
	stage, err := os.MkdirTemp("", "ldwalk-release-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	name = fmt.Sprintf("ldwalk-%s-%s-%s", version, system, architecture)
	folder := filepath.Join(stage, name)
	goFor := func(args ...string) (string, error) {
		cmd := exec.Command("go", args...)
		cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture), os.Stderr
		text, err := cmd.Output()
		return strings.TrimSpace(string(text)), err
	}
	stamp := "-s -w -X github.com/ldwalk/ldwalk/internal/version.stamped=" + version
	if _, err := goFor("build", "-trimpath", "-ldflags", stamp, "-o", folder+string(filepath.Separator), program); err != nil {
		return "", nil, err
	}
	modules, err := goFor("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", program)
	if err != nil {
		return "", nil, err
	}
	goRoot, err := goFor("env", "GOROOT")
	if err != nil {
		return "", nil, err
	}
	err = errors.Join(
		copyFile("README.md", folder), copyFile("LICENSE", folder),
		os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs")),
		copyLicences(modules+"\ngo "+goRoot, filepath.Join(folder, "licences")),
	)
	if err != nil {
		return "", nil, err
	}

	var b bytes.Buffer
	if system == "windows" {
		w := zip.NewWriter(&b)
		err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close())
		return name + ".zip", b.Bytes(), err
	}
	z := gzip.NewWriter(&b)
	w := tar.NewWriter(z)
	err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close(), z.Close())
	return name + ".tar.gz", b.Bytes(), err
}

// copyLicences takes lines of a module's path and its folder. The licences ask to go with the binary.
func copyLicences(modules, to string) error {
	for line := range strings.Lines(modules) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		entries, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		found := false
		for _, entry := range entries {
			for _, pattern := range []string{"LICEN[CS]E*", "COPYING*", "NOTICE*"} {
				if ok, _ := path.Match(pattern, strings.ToUpper(entry.Name())); ok && !entry.IsDir() {
					found, err = true, errors.Join(err, copyFile(filepath.Join(dir, entry.Name()), filepath.Join(to, module)))
				}
			}
		}
		if !found {
			err = fmt.Errorf("%s has no licence file", module)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func copyFile(file, folder string) error {
	text, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	return errors.Join(os.MkdirAll(folder, 0o755), os.WriteFile(filepath.Join(folder, filepath.Base(file)), text, 0o644))
}
