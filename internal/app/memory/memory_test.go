package memory

import (
	"testing"
	"testing/fstest"
)

func TestRoomIsTheLeastThatAnyLimitLeaves(t *testing.T) {
	const mb, used = 1 << 20, 10 << 20
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"the machine": {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, 8192*mb - used},
		"a parent cgroup": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n", "sys/fs/cgroup/a/memory.max": "1073741824\n",
		}, 1024*mb - used},
		"a container, version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu:/docker/x\n4:memory:/docker/x\n0::/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "536870912\n",
		}, 512*mb - used},
		"version 1 with no limit": {map[string]string{
			"proc/self/cgroup": "4:memory:/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, 8192*mb - used},
		"ulimit -v": {map[string]string{
			"proc/self/limits": "Max data size   unlimited  unlimited  bytes\nMax address space   1073741824  unlimited  bytes\n",
		}, (1024 - 700 - 24) * mb},
		"ulimit -d":    {map[string]string{"proc/self/limits": "Max data size   209715200  209715200  bytes\n"}, (200 - 40 - 24) * mb},
		"another Unix": {map[string]string{"proc/meminfo": "", "proc/self/status": ""}, assumed},
	} {
		root := fstest.MapFS{
			"proc/meminfo":     {Data: []byte("MemTotal:  8388608 kB\nMemFree: 1 kB\n")},
			"proc/self/status": {Data: []byte("VmSize:\t716800 kB\nRssAnon:\t10240 kB\nVmData:\t40960 kB\nThreads:\t5\n")},
		}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := linuxRoom(root, 2); got != c.want {
			t.Errorf("%s: %d MB, want %d", name, got/mb, c.want/mb)
		}
	}
}
