package process

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// hierarchy names the files of one version of Linux's control groups.
type hierarchy struct {
	mount      string
	limitFiles []string
	usageFile  string
	// cacheKeys are the keys, in memory.stat, of the memory that the kernel takes back before it enforces a limit.
	cacheKeys []string
}

var (
	version1 = hierarchy{
		mount:      "sys/fs/cgroup/memory",
		limitFiles: []string{"memory.limit_in_bytes"},
		usageFile:  "memory.usage_in_bytes",
		cacheKeys:  []string{"total_inactive_file", "total_active_file"},
	}
	version2 = hierarchy{
		mount: "sys/fs/cgroup",
		// Above memory.high a group is not killed, but it is throttled almost to a halt.
		limitFiles: []string{"memory.max", "memory.high"},
		usageFile:  "memory.current",
		cacheKeys:  []string{"inactive_file", "active_file", "slab_reclaimable"},
	}
)

// unlimited is a little below the number by which version 1 says that a group has no limit.
const unlimited = 1 << 62

// cgroupAvailable returns the fewest bytes that are left in the process's cgroup or in any group above it. A group
// that a container hides has no files under root, and outside Linux no group has.
//
// A limit is shared by all the processes of a group. This process's heap has heapInUse bytes in use, and heapFree bytes
// that count against the group but can be used again.
func cgroupAvailable(root fs.FS, heapInUse, heapFree int64) int64 {
	least := int64(math.MaxInt64)
	for _, group := range enclosingGroups(root) {
		if limit := group.limit(); limit < unlimited {
			used := max(heapInUse, group.used()-heapFree)
			least = min(least, limit-used)
		}
	}
	return least
}

// enclosingGroups returns the process's memory cgroups, and all of their ancestors.
func enclosingGroups(root fs.FS) []cgroup {
	var groups []cgroup
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(memberships)) {
		version, name, limitsMemory := parseMembership(line)
		if !limitsMemory {
			continue
		}
		for ; name != "/"; name = path.Dir(name) {
			groups = append(groups, cgroup{hierarchy: version, root: root, name: name})
		}
		groups = append(groups, cgroup{hierarchy: version, root: root, name: "/"})
	}
	return groups
}

// parseMembership reads a line of /proc/self/cgroup, which has the form "id:controllers:path". Version 2 lists no
// controllers.
func parseMembership(line string) (version hierarchy, name string, limitsMemory bool) {
	fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
	if len(fields) < 3 {
		return hierarchy{}, "", false
	}
	controllers := fields[1]
	name = path.Join("/", fields[2])
	if controllers == "" {
		return version2, name, true
	}
	return version1, name, slices.Contains(strings.Split(controllers, ","), "memory")
}

// cgroup is one control group, whose files are under root.
type cgroup struct {
	hierarchy
	root fs.FS
	name string
}

// read returns the text of one of the group's files, or "" if the file is not there.
func (g cgroup) read(file string) string {
	text, _ := fs.ReadFile(g.root, path.Join(g.mount, g.name, file))
	return strings.TrimSpace(string(text))
}

// limit returns the group's lowest limit in bytes, or unlimited.
func (g cgroup) limit() int64 {
	least := int64(unlimited)
	for _, file := range g.limitFiles {
		if limit, err := strconv.ParseInt(g.read(file), 10, 64); err == nil {
			least = min(least, limit)
		}
	}
	return least
}

// used returns the bytes that the group holds and the kernel cannot take back, or 0 if the group does not say.
func (g cgroup) used() int64 {
	bytes, _ := strconv.ParseInt(g.read(g.usageFile), 10, 64)
	for line := range strings.Lines(g.read("memory.stat")) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		if slices.Contains(g.cacheKeys, key) {
			cached, _ := strconv.ParseInt(value, 10, 64)
			bytes -= cached
		}
	}
	return max(0, bytes)
}
