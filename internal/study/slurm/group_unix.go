//go:build unix

package slurm

import (
	"os/exec"
	"syscall"
)

// giveOwnProcessGroup keeps the terminal's Ctrl-C, which goes to a whole process group, from reaching
// a command. When the command's context ends, its whole group is killed, since a site may have wrapped
// the command in a script.
func giveOwnProcessGroup(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
