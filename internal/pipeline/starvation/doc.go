// Package starvation measures whether a node that wins the channel keeps it from the others.
//
// A backoff slows the nodes that fail, and lets the winner start afresh. If the winner is far more eager than the
// losers, it wins again and again. That is the capture effect. It raises the throughput, and the means of a run
// do not show it.
//
// [Measure] takes the summary of a run, and returns a finding.Sharing for each class in which it could happen:
//
//  1. The summary rules out most classes at no cost, such as any that carries its load.
//  2. For each other class, some short runs count the successes of every node, over the time in which each should
//     deliver 100 packets. The variance of those counts, divided by their mean, is their index of dispersion.
//  3. More such runs are made while its interval contains finding.StarvingDispersion.
//
// The measure itself knows nothing of windows, coins or sensing, so a new protocol needs no new rule.
package starvation
