//go:build !darwin && !windows

package memory

import (
	"os"
	"runtime"
)

// room finds none of the files on a system other than Linux, and so gives the assumed size.
func room() int64 { return linuxRoom(os.DirFS("/"), int64(runtime.GOMAXPROCS(0))) }
