// Package cache remembers the results of slow functions. A network holds its backoff rule or its protocol as text, so
// that networks can be compared with ==. Reading and evaluating that text can take far longer than a short run.
package cache
