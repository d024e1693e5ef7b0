//go:build !unix

package slurm

import "os/exec"

// giveOwnProcessGroup does nothing, as Slurm runs only on Unix.
func giveOwnProcessGroup(*exec.Cmd) {}
