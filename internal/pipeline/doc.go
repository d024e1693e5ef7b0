// Package pipeline is the one way from a network to a verdict. Every command, every study and the
// public Go calls take it, and so give the same verdict and the same warnings.
//
// A [Request] goes in, and a finding.Summary comes out, in four steps:
//
//  1. [Request.Plan] chooses the lengths, from a pilot run of package plan.
//  2. [Request.Run] simulates independent replications. A study reads stored ones instead.
//  3. [Request.Summarize] audits the counts, has package fit turn them into intervals, and has
//     package diagnose look for signs that the run was not steady.
//  4. [Request.Conclude] adds package recovery's test of whether a deep backlog clears.
//
// [Request.Answer] takes all four steps, with the test of recovery first, since a network that fails
// it needs only a brief run. What the steps find is values, which package wording turns into sentences.
//
// The steps serve steady traffic and bursts alike. All that differs between the two is behind the
// interface in traffic.go.
package pipeline
