//go:build !unix

package slurm

import "os/exec"

// shield does nothing, as Slurm runs only on Unix.
func shield(*exec.Cmd) {}
