//go:build linux

package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/study/sweep"
	"github.com/alohabench/alohabench/internal/testkit"
)

// slurmConfig describes one node with two cores, and arrays smaller than the
// sweep would like.
const slurmConfig = `ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=%[2]d
SlurmdPort=%[3]d
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
SlurmdUser=root
AuthInfo=socket=%[1]s/munge.sock,cred_expire=10
StateSaveLocation=%[1]s
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/controller.pid
SlurmdPidFile=%[1]s/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MailProg=/bin/true
KillWait=5
MaxArraySize=4
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=1000
PartitionName=p Nodes=n1 Default=YES State=UP
`

func freePort(t *testing.T) int {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	return listener.Addr().(*net.TCPAddr).Port
}

func slurmSays(t *testing.T, name string, args ...string) string {
	output, _ := exec.CommandContext(t.Context(), name, args...).Output() // callers wait for the right answer
	return strings.TrimSpace(string(output))
}

// startSlurm runs a private cluster on loopback for the length of a test, with some more lines of configuration.
func startSlurm(t *testing.T, more ...string) {
	t.Helper()
	testkit.NeedTools(t, "mungekey", "munged", "slurmctld", "slurmd", "sbatch")
	if os.Geteuid() != 0 {
		t.Skip("starting Slurm's daemons needs root")
	}
	host, err := os.Hostname()
	require.NoError(t, err)
	addresses, err := net.DefaultResolver.LookupIP(t.Context(), "ip4", host)
	if err != nil || slices.ContainsFunc(addresses, func(ip net.IP) bool { return !ip.IsLoopback() }) {
		t.Skipf("Slurm's daemons would listen on %v, the host's address, which is not loopback", addresses)
	}

	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	require.NoError(t, os.Mkdir(in("spool"), 0o755))
	for _, folder := range []string{dir, filepath.Dir(dir)} {
		require.NoError(t, os.Chmod(folder, 0o755)) // munged insists
	}
	t.Setenv("SLURM_CONF", write(t, in("slurm.conf"), fmt.Sprintf(slurmConfig, dir, freePort(t), freePort(t))+strings.Join(more, "\n")+"\n"))
	daemon := func(name string, args ...string) {
		command := exec.CommandContext(t.Context(), name, args...)
		command.Cancel, command.WaitDelay = func() error { return command.Process.Signal(syscall.SIGTERM) }, 10*time.Second
		require.NoError(t, command.Start())
		t.Cleanup(func() { _ = command.Wait() })
	}
	require.NoError(t, exec.CommandContext(t.Context(), "mungekey", "-c", "-k", in("munge.key")).Run())
	daemon("munged", "-F", "-S", in("munge.sock"), "--key-file="+in("munge.key"), "--pid-file="+in("munge.pid"), "--seed-file="+in("munge.seed"), "--origin=127.0.0.1")
	require.Eventually(t, func() bool { _, err := os.Stat(in("munge.sock")); return err == nil }, patience, poll)
	daemon("slurmctld", "-D")
	daemon("slurmd", "-D", "-N", "n1")
	require.Eventually(t, func() bool { return slurmSays(t, "sinfo", "-h", "-o", "%T") == "idle" }, patience, 50*poll)
}

func TestOnARealSlurm(t *testing.T) {
	startSlurm(t)
	text := strings.Replace(longStudy, "5e4", "2e5", 1)
	_, want := sweepInto(t, t.TempDir(), text)
	study, out := studyFile(t, text), filepath.Join(t.TempDir(), `it's "a" $HOME $(exit 1) 100%j`)
	sweepWith := func(flags string) (string, string, int) {
		return aloha(t, "sweep", slices.Concat([]string{study, "--out", out}, strings.Fields(flags))...)
	}
	t.Setenv("SBATCH_WAIT", "1")

	// A held job stays queued while it is looked at and cancelled.
	stdout, stderr, status := sweepWith("--slurm --detach -- --quiet --hold --comment=mine")
	require.Zero(t, status, stderr)
	assert.Contains(t, stdout, "has 4 tasks")
	assert.Equal(t, "mine", slurmSays(t, "squeue", "-h", "-o", "%k"))
	t.Setenv("SQUEUE_NAMES", "another-job")
	stdout, _, _ = sweepWith("--status")
	assert.Regexp(t, `PENDING +4`, stdout)
	assert.Contains(t, stdout, "JobHeldUser")
	require.NoError(t, os.Unsetenv("SQUEUE_NAMES"))
	_, stderr, status = sweepWith("")
	assert.Equal(t, exitFailed, status)
	assert.Contains(t, stderr, "is still working on")
	_, stderr, status = sweepWith("--cancel")
	require.Zero(t, status, stderr)
	assert.Empty(t, slurmSays(t, "squeue", "-h"))

	_, stderr, status = sweepWith("--slurm -- --partition=nowhere")
	assert.Equal(t, exitFailed, status)
	assert.Contains(t, stderr, "nowhere")

	// The one task is cancelled once it has stored some of its points.
	waiting := exec.CommandContext(t.Context(), "aloha", "sweep", study, "--out", out, "--slurm", "--tasks", "1")
	complaint := new(strings.Builder)
	waiting.Stderr = complaint
	require.NoError(t, waiting.Start())
	require.Eventually(t, func() bool { return len(pointFiles(t, out)) > 0 }, patience, poll)
	slurmSays(t, "scancel", slurmSays(t, "squeue", "-h", "-o", "%i"))
	require.ErrorContains(t, waiting.Wait(), "exit status 1")
	assert.Contains(t, complaint.String(), "points unfinished")
	left := int64(120 - len(pointFiles(t, out)))

	resubmitted := decode[sweep.Result](t, "sweep --slurm", study, "--out", out)
	assert.Less(t, resubmitted.Ran, 8*(left+1))
	assert.Equal(t, want, read(t, out, "results.csv"))
}

func TestOnARealSlurmOnePointIsSplitAcrossTasks(t *testing.T) {
	startSlurm(t)
	for _, text := range []string{"burst = true\npreset = 'lte'\nnodes = 20000\n", "nodes = 50\nload = 0.3\nq = 0.2\ncutoff = 4\n"} {
		_, want := sweepInto(t, t.TempDir(), text)
		out := t.TempDir()
		decode[sweep.Result](t, "sweep --slurm --tasks 3", studyFile(t, text), "--out", out)
		assert.Equal(t, want, read(t, out, "results.csv"))
		parts, err := filepath.Glob(filepath.Join(out, "points", "*", "*.parts", "*.json"))
		require.NoError(t, err)
		assert.GreaterOrEqual(t, len(parts), 3)
	}
}

func TestOnARealSlurmClaimsAreJudgedAsAtHome(t *testing.T) {
	startSlurm(t)
	path := studyFile(t, flawed)
	want, _, _ := aloha(t, "verify --verbose", path)
	got, stderr, status := aloha(t, "verify --verbose --slurm --tasks 2", path, "--out", t.TempDir())
	require.Zero(t, status, stderr)
	assert.Equal(t, want, got)
}
