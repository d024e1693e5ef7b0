// Package input reads numbers, durations and rates as people type them, such as 1e5, 100_000, 1/50, 5%, 10min and 2/h.
//
// Each reader takes the name of a field and its text. It returns the value, or an [*Error] that names the field, the
// text and what is allowed, so that the libraries, the flags and study files all refuse a value in the same words.
// Numbers are read as exact fractions, and rounded to a float64 only once.
package input
