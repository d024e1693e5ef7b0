// Package param reads what a user asks for, by flags or in a study file.
//
// Text goes in, and a [Request] comes out. A request has three parts:
//
//   - a point, whose parameters package model declares. [Read] takes each in any unit, such as 5ms or 2/min;
//   - settings, such as the seed and the replications, each of which is a [Setting];
//   - perhaps a [Preset], which gives a deployed system's values to the parameters that were left out.
//
// What differs between steady traffic and a burst stands in one table, in kinds.go. The package also
// goes the other way, and spells a request as the command that would repeat it.
package param
