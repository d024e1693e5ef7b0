// Package sweep runs whatever a study still lacks, on this machine or on Slurm, and tabulates the results.
//
// [Run] takes a [Request], which names a study file and a result folder, and returns a [Result]. To
// complete a study, it takes three steps:
//
//  1. A survey reads each point's stored work, and lists what is missing (survey.go).
//  2. The missing replications are run and stored, here (local.go) or by the tasks of a job array
//     (cluster.go and task.go). Each point takes the steps of package pipeline, so it has the
//     numbers that aloha simulate gives (point.go).
//  3. Each complete point becomes a row of results.csv (row.go and table.go).
//
// A replication's counts depend only on its point, the seed and its index. So the table is the same
// however the work was divided, interrupted or resumed.
package sweep
