// Package finding holds what the steps of an answer find, as plain values, and draws the
// conclusions from them. It simulates nothing and words nothing.
//
// A [Summary] is filled in by the packages fit (the means), diagnose (the [Signs] that a run was
// not steady, and each [Warning]) and recovery (the [Recovery]). Three conclusions follow from it,
// each decided by one function:
//
//   - [Summary.State] says whether the run had reached a steady state.
//   - [Summary.Loss] says what share of its packets the network loses in the long run.
//   - [Summary.Verdict] is the word that an answer begins with.
//
// A network with classes is judged class by class, and fares as its worst class does.
// Whether a network is jammed is asked of package regime. Package wording makes the sentences.
package finding
