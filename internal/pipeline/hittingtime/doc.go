// Package hittingtime estimates the mean time, from empty, until a network's backlog
// first reaches a level, even if that is far longer than any run.
//
//  1. Runs from empty find the working state, or basin.
//  2. A pilot climbs from there, and sets a ladder of backlogs so that about a fifth
//     of the trials from each rung reach the next. Unless a level is given, the
//     ladder ends where the network no longer comes back.
//  3. If the time is short, it is simulated directly. Otherwise independent repeats
//     climb the ladder afresh, by forward flux sampling.
//
// Every piece of work has its own random stream and its own share of the budget, so
// the result does not depend on the workers.
package hittingtime
