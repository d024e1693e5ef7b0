// Package model is the one home of what a network is.
//
// A [Point] is a network as it is given, by flags, a study or the Go API: one field for each
// of [Params]. That table has each parameter's name, range, default, unit and label, and help,
// study keys, validation, labels, columns and JSON all follow from it.
//
// A valid Point becomes a [Model], in which no zero stands for something else. The engines
// are built from a Model, and the statistics ask it what the network is like.
package model
