//go:build unix && !aix && !solaris

package recording

import (
	"errors"
	"os"
	"syscall"
)

// inUse locks a file until it is closed, and reports whether another has done so first.
// A file system without locks says no.
func inUse(file *os.File) bool {
	return errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
