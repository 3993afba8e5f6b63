//go:build !unix

package cache

import (
	"io/fs"
	"os"
)

const (
	readFlags   = os.O_RDONLY
	createFlags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
)

// makePrivate leaves the folder with the access list that it inherits, which in a
// user's profile admits no other user.
func makePrivate(string, fs.FileInfo) error { return nil }
