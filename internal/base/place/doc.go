// Package place says where the devices and the gateways of a cell are.
//
// [Read] turns a user's table into a [Set], and refuses coordinates that cannot be right. A Set is a small value that
// stands for the table's contents, so networks that hold one can be compared, labelled and stored without looking at
// its rows again. A [Map] puts sets that were given in degrees on one plane, in metres. [Spread] lays a number of
// gateways out over the devices.
//
// Every result has the same bits on every processor. For that reason each product that is added to something is first
// converted to float64, which keeps the compiler from fusing the two operations.
package place
