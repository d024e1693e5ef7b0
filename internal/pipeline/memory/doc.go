// Package memory keeps large runs from exhausting the machine.
//
// It estimates the bytes that a run needs, from the state that an engine keeps for each node and
// the counts that each replication leaves. A configuration and the available memory go in. The
// number of workers that fit comes out, or a refusal before any work is done.
package memory
