package local

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/rdf"
)

// standardInput is what "-" is called in sources and gaps.
const standardInput = "standard input"

// indexMagic is the part of an index's magic that a copy in text mode leaves
// alone, so that such a copy is called damaged and not merely unknown.
var indexMagic = blockfile.Magic[:4]

// input is a file or a stream to read.
type input struct {
	name     string      // a file's path
	info     os.FileInfo // nil for a stream
	stream   io.Reader
	number   int    // its place among the inputs, from 0
	shared   bool   // whether there are others
	doubtful bool   // it was found in a folder, and its name does not promise RDF
	head     string // its first bytes, if it is a regular file
}

func (in *input) isIndex() bool { return strings.HasPrefix(in.head, indexMagic) }

func (in *input) isRegular() bool { return in.info != nil && in.info.Mode().IsRegular() }

func (in *input) size() int64 {
	if !in.isRegular() {
		return 0
	}
	return in.info.Size()
}

// scope goes into the labels of the file's blank nodes.
func (in *input) scope() string { return fmt.Sprint("file", in.number+1) }

// listing is the inputs found so far.
type listing struct {
	inputs []*input
	seen   map[[2]int64][]os.FileInfo // by size and time, so that a large folder is not quadratic
	output os.FileInfo                // an index being replaced, which is no input for being in a folder
	above  []os.FileInfo              // the folders being listed, against a loop of links
	passed []string
}

// listInputs finds every file before any is read, and drops those named twice.
func listInputs(paths []string, output os.FileInfo, o *OpenOptions) ([]*input, error) {
	if len(paths) == 0 {
		return nil, errors.New("no file to read")
	}
	l := &listing{seen: map[[2]int64][]os.FileInfo{}, output: output}
	for i, path := range paths {
		if path == "-" {
			if !slices.Contains(paths[:i], path) {
				l.inputs = append(l.inputs, &input{name: standardInput, stream: os.Stdin})
			}
		} else if err := l.addNamed(path); err != nil {
			return nil, err
		}
	}
	for i, in := range l.inputs {
		in.number, in.shared = i, len(l.inputs) > 1
	}
	return l.inputs, o.passOver(l.passed, len(l.inputs))
}

func (l *listing) addNamed(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil && strings.Contains(path, "://"):
		return fmt.Errorf("%s is not a file on this machine: download it first", path)
	case err != nil:
		return fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	case !info.IsDir():
		return l.addFile(&input{name: path, info: info})
	}
	found, err := l.addFolder(path, info)
	if err == nil && found == 0 {
		err = fmt.Errorf("the folder %s has no file that is named as RDF, HDT, an index or a recording is; name the files to read", path)
	}
	return err
}

func (l *listing) isNew(info os.FileInfo) bool {
	key := [2]int64{info.Size(), info.ModTime().UnixNano()}
	if !info.Mode().IsRegular() {
		key = [2]int64{-1, int64(info.Mode())} // a pipe's time moves
	}
	if slices.ContainsFunc(l.seen[key], func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
		return false
	}
	l.seen[key] = append(l.seen[key], info)
	return true
}

func (l *listing) addFile(in *input) (err error) {
	if !l.isNew(in.info) {
		return nil
	}
	if l.inputs = append(l.inputs, in); in.isRegular() {
		in.head, err = readHead(in.name)
	}
	return err
}

// addFolder adds the files in a folder and below it, in the order of their names. It follows links.
func (l *listing) addFolder(folder string, info os.FileInfo) (found int, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return 0, fmt.Errorf("cannot read %s: %w", folder, errors.Unwrap(err))
	}
	l.above = append(l.above, info)
	defer func() { l.above = l.above[:len(l.above)-1] }()
	for _, entry := range entries {
		path, guess := filepath.Join(folder, entry.Name()), guessByName(entry.Name())
		if guess == hidden {
			continue
		}
		info, err := os.Stat(path)
		more := 0
		switch {
		case err != nil && guess == named:
			err = fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
		case err == nil && info.IsDir():
			if !slices.ContainsFunc(l.above, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
				more, err = l.addFolder(path, info)
			}
		case err != nil || guess == other || !info.Mode().IsRegular():
			l.passed, err = append(l.passed, path), nil
		case !os.SameFile(info, l.output):
			more, err = 1, l.addFile(&input{name: path, info: info, doubtful: guess == doubtful})
		}
		if found += more; err != nil {
			return 0, err
		}
	}
	return found, nil
}

// guess is what the name of a file in a folder or an archive says of it. A file that
// the user names is read whatever it is called.
type guess int

const (
	named    guess = iota // as data, so it has to be readable
	doubtful              // it is read, and passed over if it has no RDF
	other                 // it is passed over
	hidden                // it is passed over without a word
)

func guessByName(name string) guess {
	for part := range strings.SplitSeq(name, "/") {
		if part != "." && part != ".." && strings.HasPrefix(part, ".") || part == "__MACOSX" {
			return hidden
		}
	}
	name = withoutCompression(path.Base(name))
	switch extension := strings.ToLower(path.Ext(name)); {
	case extension == ".json" || extension == ".xml" || extension == "" && name != strings.ToUpper(name): // but not README
		return doubtful
	case syntax.KnownExtension(name) || slices.Contains([]string{".hdt", ".ldw", ".warc", ".zip", ".tar", ".tgz"}, extension):
		return named
	}
	return other
}

func withoutCompression(name string) string {
	if extension := path.Ext(name); slices.Contains([]string{".gz", ".bz2", ".zst", ".xz"}, strings.ToLower(extension)) {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

// passOver warns of files that were not read, or fails if no others were.
func (o *OpenOptions) passOver(names []string, others int) error {
	const shown = 5
	list := strings.Join(names[:min(len(names), shown)], ", ")
	if len(names) > shown {
		list += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	switch {
	case len(names) == 0:
	case others == 0:
		return fmt.Errorf("found no RDF in %s", list)
	case o.Warn != nil:
		o.Warn("passed over what does not look like RDF: " + list)
	}
	return nil
}

func readHead(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	// On some systems every opening of /dev/stdin shares one offset, which this leaves alone.
	head, err := io.ReadAll(io.NewSectionReader(f, 0, int64(len(blockfile.Magic))))
	return string(head), err
}

// scoped puts the blank nodes of a term in a file's scope.
func scoped(scope string, t rdf.Term) rdf.Term {
	return renameBlanks(t, func(label string) string { return scope + "_" + label })
}

func renameBlanks(t rdf.Term, rename func(label string) string) rdf.Term {
	if t.Kind() == rdf.KindBlank {
		return rdf.Blank(rename(t.Value()))
	}
	if inner, ok := t.Triple(); ok {
		inner.Subject, inner.Object = renameBlanks(inner.Subject, rename), renameBlanks(inner.Object, rename)
		return rdf.TripleTerm(inner)
	}
	return t
}
