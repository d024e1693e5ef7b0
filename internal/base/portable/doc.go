// Package portable has elementary functions that give the same bits on every processor, so that a seed gives the
// same counts everywhere. Those of package math can differ in the last bit.
//
// The functions use only operations that IEEE 754 defines exactly. A product that is followed by a sum is written
// float64(a*b), because that conversion stops the compiler from fusing the two operations into one.
//
// Where the true value is a whole number, as that of log2(8) or 1000^(1/3) is, the result is that number. A formula
// may round the result down, and would otherwise be wrong by one.
package portable
