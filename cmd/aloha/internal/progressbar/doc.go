// Package progressbar shows how far a command has got, how long its present step will take, and the range
// that a search has reached.
//
// On a terminal it draws a bar, by the library mpb. Anywhere else, such as in the log of a batch job,
// it writes a line after a second, and then ever more rarely.
package progressbar
