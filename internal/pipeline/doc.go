// Package pipeline is the one way from a network to a verdict. Every command, a study and the
// Go API take it, and so give the same verdict and the same warnings.
//
//  1. [Request.Plan] chooses the lengths, by package plan's pilot.
//  2. [Request.Run] simulates. A study reads stored replications in its place.
//  3. [Request.Summarize] audits the counts, and has package fit turn them into intervals
//     and package diagnose judge those.
//  4. [Request.Conclude] adds package recovery's test.
//
// [Request.Answer] takes all four. What they find is the values of package finding, and
// package wording makes the sentences.
package pipeline
