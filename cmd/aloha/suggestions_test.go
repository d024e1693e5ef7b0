package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/param"
)

// typedAs reads some flags of simulate, and runs nothing.
func typedAs(t *testing.T, flags string) param.Typed {
	t.Helper()
	command := &cobra.Command{Use: "simulate"}
	reader := addRequestFlags(command, model.Steady.Params(), param.Settings...)
	addDelays(command, "")
	require.NoError(t, command.ParseFlags(shellWords(flags)))
	request, err := reader.read()
	require.NoError(t, err, flags)
	return reader.origin(request).Typed
}

func TestASuggestedCommandIsTheUsersOwnWithOneChange(t *testing.T) {
	t.Parallel()
	const classes = "q = 0.5\ncutoff = 'inf'\n[[class]]\nname = 'a'\nnodes = 5\nload = 0.05\n"
	files := strings.NewReplacer(
		"PLAIN", networkFile(t, "nodes = 5\nload = 0.1\nwindow = 8\nslots = 100\n"),
		"INHERITS", networkFile(t, classes),
		"MIXED", networkFile(t, classes+"[[class]]\nname = 'b'\nnodes = 2\nload = 0.01\ncutoff = 'inf'\n"),
	)
	const wlan = "--preset 802.11a --data-rate 54 --payload 1500 --nodes 9 --rate 10/s --delays --seed 4"
	const flagged = "--class 'nodes=2 load=1/100 q=1/2 cutoff=3' --class 'cutoff=%s nodes=2 load=1/100 q=1/2'"
	for typed, want := range map[string]string{
		wlan + " --slots 1s": wlan,
		"--nodes 5 --load 10% --cutoff inf --q 1/2 --delays": "--nodes 5 --load 10% --cutoff 16 --q 1/2 --delays",
		"--network PLAIN --delays":                           "--network PLAIN --delays --slots auto",
		"--network INHERITS":                                 "--network INHERITS --cutoff 16",
		"--network MIXED":                                    "--network MIXED --cutoff 16 --class 'name=b cutoff=16'",
		fmt.Sprintf(flagged, "inf"):                          fmt.Sprintf(flagged, "16"),
	} {
		own := typedAs(t, files.Replace(typed))
		var uncertain finding.Summary
		uncertain.Config.Network = own.Network
		uncertain.Replications = 16
		if strings.Contains(want, "16") {
			// Only a finite cutoff can settle this doubt.
			uncertain.Signs.MayBeUnbounded = true
			uncertain.Recovers = new(true)
		}
		assert.Equal(t, "aloha simulate "+files.Replace(want), own.DecideCommand(uncertain))
		typedAs(t, files.Replace(want))
	}

	timers := typedAs(t, wlan+" --traffic periodic --jitter 1ms --budget 1e6")
	assert.Equal(
		t,
		"aloha collapse "+strings.Replace(wlan, " --delays", "", 1),
		timers.CollapseCommand(timers.Network, 0),
	)
}

func TestAnAnswerSuggestsTheCommandThatWasTyped(t *testing.T) {
	t.Parallel()
	const network = "--nodes 50 --rate 6/s --slot-time 1ms --q 1/10 --cutoff 1"
	type suggested struct {
		Collapse string `json:"collapse_command"`
		Decide   string `json:"decide_command"`
	}
	assert.Equal(t, "aloha collapse "+network, decode[suggested](t, "analyze "+network).Collapse)
	const short = "simulate --nodes 2 --load 1/10 --window 8 --delays"
	assert.Equal(t, "aloha "+short, decode[suggested](t, short+" --slots 2000 --warmup 0s --replications 1").Decide)
}
