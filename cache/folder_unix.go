//go:build unix

package cache

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// O_NONBLOCK means nothing for a regular file, and spares os.OpenFile four system
// calls to set it and clear it again.
const (
	readFlags   = os.O_RDONLY | syscall.O_NONBLOCK
	createFlags = os.O_WRONLY | os.O_CREATE | os.O_EXCL | syscall.O_NONBLOCK
)

// makePrivate keeps other users from reading what was fetched, and from planting answers.
func makePrivate(path string, info fs.FileInfo) error {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok && int(stat.Uid) != os.Geteuid() {
		return errors.New("it belongs to another user")
	}
	if mode := info.Mode().Perm(); mode&0o077 != 0 && os.Chmod(path, mode&0o700) != nil && mode&0o022 != 0 {
		return errors.New("other users can write to it")
	}
	return nil
}
