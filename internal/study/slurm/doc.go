// Package slurm runs work as a Slurm job array, on a file system that the cluster's nodes share.
//
// [Submit] makes a folder for the job inside a result folder, with a copy of this program, and queues
// tasks that each run that copy with [TaskCommand]. The caller says what each task is to do. A record
// of the job stays in the result folder, so that a later process can find the job with [Last], and
// then wait for it or cancel it.
//
// The package drives Slurm through its commands: sbatch, squeue, sacct, scancel and scontrol. Slurm
// only says when to stop waiting. Whether work is done is judged by the result files alone.
package slurm
