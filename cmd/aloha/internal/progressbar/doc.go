// Package progressbar shows how far a command has got, and how long the rest will take.
//
// On a terminal it draws a bar, by the library mpb. Anywhere else, such as in the log of a batch job,
// it writes a line now and then.
package progressbar
