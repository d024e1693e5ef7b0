// Package testkit holds what the tests of several packages share.
//
// [Rows] reads the tables of reference values in the testdata folder, whose README.md says how each table was
// computed. None comes from the code that it tests. A [Row] gives its cells as numbers, or as the network or run that
// it describes, and fails the test if a cell is malformed.
//
// [Slow] and [NeedTools] skip tests, and [RunSeeded] makes property tests repeatable.
package testkit
