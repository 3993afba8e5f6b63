package cache

import (
	"cmp"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// Version is that of the folder's format. Each version has a subfolder of its own.
const Version = 1

const (
	versionFolder = "ldwalk-v1"
	usageFile     = "usage"
	tagFile       = "CACHEDIR.TAG"
	// tag tells backup programs to pass over the folder. Its first line is fixed by https://bford.info/cachedir/.
	tag = "Signature: 8a477f597d28d172789f06886806bc55\n# ldwalk's cache. It is safe to delete.\n"

	// blockSize is the unit in which a file takes up the disk.
	blockSize = 4096
	// touchAfter is how old a file's time must be before a hit renews it.
	touchAfter = time.Hour
)

// folder is the tier on disk: a file for each entry.
//
// It needs no lock, temporary file or sync. A file is only ever created anew and
// written once, and it carries a checksum, so whoever finds it unfinished has a miss.
type folder struct {
	root  string
	limit int64 // in blocks; 0 for none
}

func openFolder(dir string, size int64) (*folder, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	f := &folder{root: filepath.Join(dir, versionFolder), limit: blocks(size)}
	if info, err := os.Stat(f.root); err == nil {
		if err := makePrivate(f.root, info); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func blocks(size int64) int64 { return size/blockSize + min(size%blockSize, 1) }

func (f *folder) path(n name) string {
	digits := hex.EncodeToString(n[:])
	return f.root + string(filepath.Separator) + digits[:2] + string(filepath.Separator) + digits[2:]
}

// read returns an intact entry, or nil.
func (f *folder) read(n name) []byte {
	file, err := os.OpenFile(f.path(n), readFlags, 0)
	if err != nil {
		return nil
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() > f.largest() {
		return nil
	}
	data := make([]byte, info.Size())
	if _, err := io.ReadFull(file, data); err != nil || !intact(n, data) {
		return nil
	}
	if now := time.Now(); now.Sub(info.ModTime()) > touchAfter {
		_ = os.Chtimes(file.Name(), now, now) // at worst it is evicted sooner
	}
	return data
}

// largest is the size of the largest entry, which must not push out all the others.
func (f *folder) largest() int64 {
	const ever = 1 << 30
	if f.limit == 0 {
		return ever
	}
	return min(f.limit*(blockSize/2), ever)
}

// write files a batch, in which nil stands for a removal, and keeps the folder within its bound.
func (f *folder) write(batch map[name][]byte) error {
	var added int64
	for n, data := range batch {
		if data == nil || int64(len(data)) > f.largest() {
			_ = os.Remove(f.path(n)) // most often there is none
		} else {
			added += blocks(int64(len(data)))
		}
	}
	if added == 0 {
		return nil
	}
	// The count goes first, so that a kill leaves it too high and not too low.
	used, uncounted, err := f.addUsage(added)
	for n, data := range batch {
		if err == nil && data != nil && int64(len(data)) <= f.largest() {
			err = create(f.path(n), data)
		}
	}
	if uncounted || f.limit > 0 && used > f.limit {
		err = cmp.Or(err, f.sweep(used))
	}
	return err
}

// create makes a new file in place of any that is there.
func create(path string, data []byte) error {
	open := func() (*os.File, error) { return os.OpenFile(path, createFlags, 0o600) }
	file, err := open()
	if errors.Is(err, fs.ErrExist) {
		_ = os.Remove(path)
		file, err = open()
	}
	if errors.Is(err, fs.ErrNotExist) {
		if err = os.MkdirAll(filepath.Dir(path), 0o700); err == nil {
			file, err = open()
		}
	}
	if errors.Is(err, fs.ErrExist) || errors.Is(err, fs.ErrNotExist) {
		return nil // another process is writing the same entry, or clearing the folder
	} else if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = cmp.Or(err, file.Close()); err != nil {
		_ = os.Remove(path)
	}
	return err
}

// addUsage counts more blocks as used, and returns the sum. If the count had to be
// started anew, what was in the folder already is uncounted.
//
// The count is the length of a file, since appending is the one way to add to a
// number that every system makes safe between processes.
func (f *folder) addUsage(added int64) (used int64, uncounted bool, err error) {
	path := filepath.Join(f.root, usageFile)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if uncounted = errors.Is(err, fs.ErrNotExist); uncounted {
		if err = create(filepath.Join(f.root, tagFile), []byte(tag)); err == nil {
			file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
		}
	}
	if err != nil {
		return 0, false, err
	}
	defer file.Close()
	if _, err := file.Write(make([]byte, added)); err != nil {
		return 0, false, err
	}
	used, err = file.Seek(0, io.SeekEnd)
	return used, uncounted, err
}
