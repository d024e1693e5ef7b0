package memlimit

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// hierarchy names the files of one version of cgroups.
type hierarchy struct {
	mount  string
	limits []string
	usage  string
	// caches are the keys in memory.stat of what the kernel gives back before it enforces a limit.
	caches []string
}

var (
	// Above memory.high a group is not killed, but is throttled almost to a halt.
	version2 = hierarchy{"sys/fs/cgroup", []string{"memory.max", "memory.high"}, "memory.current", []string{"inactive_file", "active_file", "slab_reclaimable"}}
	version1 = hierarchy{"sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}, "memory.usage_in_bytes", []string{"total_inactive_file", "total_active_file"}}
)

// unlimited is below the number by which version 1 says that there is no limit.
const unlimited = 1 << 62

// cgroupRoom returns the least that is left in any group on the way from the process's to the root.
// A limit is for all the processes of a group. This one's heap has some bytes in use, and some
// that count against the group but are free to be used again.
// A group that a container hides has no files here, and outside Linux none has.
func cgroupRoom(root fs.FS, inUse, reusable int64) int64 {
	least := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		h := version2
		switch {
		case len(fields) < 3:
			continue
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			h = version1
		case fields[1] != "":
			continue
		}
		for name := path.Join("/", fields[2]); ; name = path.Dir(name) {
			g := group{h, root, name}
			if limit := g.limit(); limit < unlimited {
				least = min(least, limit-max(inUse, g.taken()-reusable))
			}
			if name == "/" {
				break
			}
		}
	}
	return least
}

type group struct {
	hierarchy
	root fs.FS
	name string
}

// read returns "" for a file that is not there.
func (g group) read(file string) string {
	text, _ := fs.ReadFile(g.root, path.Join(g.mount, g.name, file))
	return strings.TrimSpace(string(text))
}

func (g group) limit() int64 {
	least := int64(unlimited)
	for _, file := range g.limits {
		if limit, err := strconv.ParseInt(g.read(file), 10, 64); err == nil {
			least = min(least, limit)
		}
	}
	return least
}

// taken returns what the group holds and the kernel cannot take back, or 0 if it does not say.
func (g group) taken() int64 {
	bytes, _ := strconv.ParseInt(g.read(g.usage), 10, 64)
	for line := range strings.Lines(g.read("memory.stat")) {
		if key, value, _ := strings.Cut(strings.TrimSpace(line), " "); slices.Contains(g.caches, key) {
			cached, _ := strconv.ParseInt(value, 10, 64)
			bytes -= cached
		}
	}
	return max(0, bytes)
}
