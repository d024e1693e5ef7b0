// Package memlimit finds how much more memory the process may take, so that work which cannot fit is refused with a
// clear error and is not killed by the operating system.
//
// [Available] combines the machine's free memory with the limits that package process reads: GOMEMLIMIT, a Slurm job's
// request, cgroups and ulimit. [Holds] and [Need] test an amount against that figure.
//
// The engines import only package process, which keeps gopsutil out of the dependencies of package fastsim. A program
// that also links this package, as every user of the pipeline does, gives the engines the machine's limit too.
package memlimit
