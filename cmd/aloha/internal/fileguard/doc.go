// Package fileguard checks the files of a command before its work begins, so that no output replaces a
// file that matters, and no long run ends at a path that cannot be written.
//
// A command lists all that it reads and writes in a [Files], and calls [Files.Check]. Paths are compared
// by where they lead, so a relative path, a symbolic link or a hard link cannot hide a clash.
package fileguard
