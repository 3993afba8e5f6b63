//go:build !unix || aix || solaris

package recording

import "os"

func inUse(*os.File) bool { return false }
