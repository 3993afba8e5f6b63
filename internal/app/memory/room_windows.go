package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func room() int64 {
	var kB uint64
	installed := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetPhysicallyInstalledSystemMemory")
	if ok, _, _ := installed.Call(uintptr(unsafe.Pointer(&kB))); ok == 0 {
		return assumed
	}
	return int64(kB) * 1024
}
