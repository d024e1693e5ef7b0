// Package slurmtest stands in for a Slurm cluster in tests, with shell scripts in place of Slurm's
// commands. It can be a site that one machine cannot: one with limits, private jobs or a full queue.
// No task is ever started, so a test runs the tasks that it wants itself.
package slurmtest
