// Package process reads the memory limits that are set on this process, and grows slices within them.
//
// The limits are GOMEMLIMIT, a Slurm job's request, the process's cgroups and ulimit. The package uses only the
// standard library, so it cannot ask every operating system how much memory the machine has free. It is given that
// figure through [SetMachineLimit], which package memlimit calls.
package process
