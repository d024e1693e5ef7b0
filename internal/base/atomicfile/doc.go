// Package atomicfile writes a file whole or not at all. The contents go to a temporary file, which is synced to disk
// and then renamed over the destination, so that neither a reader nor a crash can see part of them.
package atomicfile
