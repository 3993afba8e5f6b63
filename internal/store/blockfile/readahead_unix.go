//go:build linux || darwin

package blockfile

import "golang.org/x/sys/unix"

// These are hints, so their errors change nothing.

func stopReadAhead(mapped []byte) { _ = unix.Madvise(mapped, unix.MADV_RANDOM) }

func resumeReadAhead(mapped []byte) { _ = unix.Madvise(mapped, unix.MADV_NORMAL) }

// fetch asks for a block in one read, and not a page at a time.
func fetch(block []byte) { _ = unix.Madvise(block, unix.MADV_WILLNEED) }
