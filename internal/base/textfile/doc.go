// Package textfile turns the bytes of a user's file into text. Study files, network files, claims
// files, files of places and tables of results are all read through it.
//
// A file is UTF-8, unless a byte-order mark says that it is UTF-16. The encoding is never guessed.
// The text that comes out is UTF-8 with \n at the ends of its lines and no no-break spaces.
//
// A [Table] splits such text into rows and cells, and a [DecimalMark] reads the numbers in them.
package textfile
