// Package claimreport holds the results of testing claims.
//
// A [Claim] is a statement with its checks, and a [Check] sets one prediction beside one measurement.
// Package verify publishes both types under the same names. Their fields are therefore part of the
// public API, and the names of those fields are the keys that encoding/json gives a Go program.
//
// A [Result] is the answer to "which of the published claims hold?", at the gate's points or at one
// network. It owns the JSON that the aloha command prints, and it sorts the claims into the groups
// that the terminal and the HTML page both show. Package verify/paper makes it.
package claimreport
