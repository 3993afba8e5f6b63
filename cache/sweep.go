package cache

import (
	"cmp"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// listed is an entry's file.
type listed struct {
	name   name
	blocks int64
	used   int64 // when it was last written or renewed, in nanoseconds since 1970
}

// list returns the files that are named as entries are. Others are not ldwalk's.
func (f *folder) list() ([]listed, error) {
	shards, err := os.ReadDir(f.root)
	if err != nil {
		return nil, unlessGone(err)
	}
	var all []listed
	for _, shard := range shards {
		if !shard.IsDir() || len(shard.Name()) != 2 {
			continue
		}
		files, err := os.ReadDir(filepath.Join(f.root, shard.Name()))
		if unlessGone(err) != nil {
			return nil, err
		}
		for _, file := range files {
			digits := shard.Name() + file.Name()
			raw, _ := hex.DecodeString(digits)
			if len(raw) != len(name{}) || hex.EncodeToString(raw) != digits || !file.Type().IsRegular() {
				continue
			}
			if info, err := file.Info(); err == nil { // or another process has removed it
				all = append(all, listed{name(raw), blocks(info.Size()), info.ModTime().UnixNano()})
			}
		}
	}
	return all, nil
}

func unlessGone(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// sweep counts the folder, evicts what was used longest ago, and corrects the
// usage file, which stood at counted. It leaves a fifth of the bound free, so that
// its cost is spread over many writes.
func (f *folder) sweep(counted int64) error {
	files, err := f.list()
	if err != nil {
		return err
	}
	slices.SortFunc(files, func(a, b listed) int { return cmp.Compare(b.used, a.used) })
	var seen, kept int64
	for _, file := range files {
		if seen += file.blocks; f.limit == 0 || seen <= f.limit-f.limit/5 || unlessGone(os.Remove(f.path(file.name))) != nil {
			kept += file.blocks
		}
	}
	usage := filepath.Join(f.root, usageFile)
	info, err := os.Stat(usage)
	if err == nil {
		err = os.Truncate(usage, kept+max(info.Size()-counted, 0)) // with what others have added meanwhile
	}
	return unlessGone(err)
}

// Contents describes the entries in a folder.
type Contents struct {
	Entries        int
	Bytes          int64     // on the disk, in whole blocks
	Oldest, Newest time.Time // of their last uses, to within an hour
}

func (c *Contents) add(file listed) {
	used := time.Unix(0, file.used)
	if c.Entries == 0 || used.Before(c.Oldest) {
		c.Oldest = used
	}
	if used.After(c.Newest) {
		c.Newest = used
	}
	c.Entries++
	c.Bytes += file.blocks * blockSize
}

// Inspect returns what the cache in dir holds. A folder that does not exist holds nothing.
func Inspect(dir string) (Contents, error) {
	f := folder{root: filepath.Join(dir, versionFolder)}
	files, err := f.list()
	var all Contents
	for _, file := range files {
		all.add(file)
	}
	return all, err
}

// Clear removes what ldwalk wrote in dir, and nothing else, and returns what that
// was. Other processes may go on using the cache meanwhile.
func Clear(dir string) (removed Contents, err error) {
	f := folder{root: filepath.Join(dir, versionFolder)}
	files, err := f.list()
	for _, file := range files {
		if failure := unlessGone(os.Remove(f.path(file.name))); failure != nil {
			err = cmp.Or(err, failure)
		} else {
			removed.add(file)
		}
	}
	if err != nil {
		return removed, err
	}
	for shard := range 256 {
		removeIfEmpty(filepath.Join(f.root, hex.EncodeToString([]byte{byte(shard)})))
	}
	for _, file := range []string{usageFile, tagFile} {
		err = cmp.Or(err, unlessGone(os.Remove(filepath.Join(f.root, file))))
	}
	removeIfEmpty(f.root)
	return removed, err
}

func removeIfEmpty(dir string) {
	if info, err := os.Lstat(dir); err == nil && info.IsDir() {
		_ = os.Remove(dir) // it fails if there is anything left in it
	}
}
