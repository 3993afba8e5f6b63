// Package memory finds how much more memory this process can take before the system
// refuses it or kills it.
package memory

import (
	"io/fs"
	"math"
	"path"
	"strconv"
	"strings"
)

const (
	// assumed stands in for the memory of a machine that does not say.
	assumed = 4 << 30
	// Go runs a thread for each processor and a few more, and the C library gives each this stack.
	spareThreads, threadStack = 6, 8 << 20
)

// Room returns the bytes that the process can still take: the least that is left of the
// machine's memory, of its cgroup's, and under its limits on data and address space.
func Room() int64 { return max(room(), 0) }

// linuxRoom is Room by the files of Linux, under root.
func linuxRoom(root fs.FS, processors int64) int64 {
	read := func(name string) string {
		text, _ := fs.ReadFile(root, name) // what is missing sets no limit
		return string(text)
	}
	status, limits := read("proc/self/status"), read("proc/self/limits")
	total, ok := number(read("proc/meminfo"), "MemTotal:")
	if total *= 1024; !ok {
		total = assumed
	}
	used := func(field string) int64 {
		kB, _ := number(status, field)
		return kB * 1024
	}
	least := min(total, cgroupLimit(read)) - used("RssAnon:")
	// These two limits count what is only reserved, such as the whole stack of each thread to come.
	threads, _ := number(status, "Threads:")
	stacks := max(processors+spareThreads-threads, 0) * threadStack
	for limit, use := range map[string]string{"Max data size": "VmData:", "Max address space": "VmSize:"} {
		if most, ok := number(limits, limit); ok {
			least = min(least, most-used(use)-stacks)
		}
	}
	return least
}

// cgroupLimit goes up from the process's own cgroup, since each one above it binds too. In a
// container the top is the container's, whatever path the process is told.
func cgroupLimit(read func(name string) string) int64 {
	least := int64(math.MaxInt64)
	for line := range strings.Lines(read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		mount, file := "sys/fs/cgroup", "memory.max"
		switch {
		case len(fields) < 3:
			continue
		case strings.Contains(","+fields[1]+",", ",memory,"): // version 1
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		case fields[1] != "":
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			if limit, ok := number(read(path.Join(mount, group, file)), ""); ok {
				least = min(least, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}

// number returns the number after a label at the start of a line. "max" and "unlimited" are none.
func number(text, label string) (int64, bool) {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, label); ok && strings.TrimSpace(rest) != "" {
			n, err := strconv.ParseInt(strings.Fields(rest)[0], 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}
