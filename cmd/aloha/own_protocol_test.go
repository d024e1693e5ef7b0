package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/question/analyze"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/question/protocols"
)

func TestAPrintedProtocolIsAFileToStartFrom(t *testing.T) {
	t.Parallel()
	fitsThePage(t, "protocols", sharedOutput(t, "protocols"), 24)
	list := decode[protocols.List](t, "protocols")
	require.Len(t, list.Protocols, 9)
	for _, entry := range list.Protocols {
		printed := sharedOutput(t, "protocols "+entry.Protocol.Name())
		fitsThePage(t, entry.Protocol.Name(), printed, 24)
		assert.True(t, strings.HasPrefix(printed, "# "+entry.Summary))
		readBack := decode[protocols.Listing](t, "protocols", networkFile(t, printed)).Protocol
		assert.Equal(t, protocol.WithoutName(entry.Protocol), protocol.WithoutName(readBack))
	}
}

func TestAMistakeInAProtocolsFileIsPointedAt(t *testing.T) {
	t.Parallel()
	file := networkFile(t, "[let]\nleast = 4\n\n[protocol]\nwait = \"uniform(0, lest)\"\n")
	for _, line := range []string{"protocols", "burst --nodes 9 --protocol", "simulate --nodes 9 --load 1 --network"} {
		_, stderr, status := aloha(t, line, file)
		assert.Equal(t, exitBadInput, status)
		assert.Contains(
			t,
			oneLine(stderr),
			file+`, line 5: in wait: "lest" is not a known name; the nearest is "least"`,
		)
		assert.True(t, strings.HasSuffix(stderr, "  wait = \"uniform(0, lest)\"\n                     ^\n"), stderr)
	}
}

func TestAFaultInARunIsBadInput(t *testing.T) {
	t.Parallel()
	var stderr strings.Builder
	c := console{stderr: &stderr}
	fault := &protocol.Fault{Protocol: "mine.toml", Key: "send", Formula: "1/n", Problem: "gives 2"}
	assert.Equal(t, exitBadInput, c.reportError(fmt.Errorf("in the pilot: %w", fault), nil))
}

func TestNoOutputReplacesAProtocolsFile(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	file := write(t, filepath.Join(folder, "results.csv"), protocol.BuiltInFile("mild"))
	network := write(t, filepath.Join(folder, "network.toml"), "nodes = 5\nload = 0.1\nprotocol = 'results.csv'\n")
	for _, args := range [][]string{
		{"simulate", "--nodes", "5", "--load", "0.1", "--protocol", file, "--cdf", file},
		{"burst", "--class", "nodes=5 protocol=" + file, "--timeline", file},
		{"simulate", "--network", network, "--cdf", file},
		{"sweep", network, "--out", folder},
	} {
		assert.Contains(t, refusal(t, args[0], args[1:]...), "the protocol", args)
	}
}

func TestASuggestedCommandRepeatsTheProtocol(t *testing.T) {
	t.Parallel()
	file := networkFile(t, protocol.BuiltInFile("mild"))
	const nodes = "--nodes 5 --load 0.1 "
	const ownFile = nodes + "--protocol FILE --let most=64 --age"
	for typed, want := range map[string]string{
		ownFile: ownFile + " --let least=3",
		nodes + "--protocol mild --let least=8 --let most=64": nodes + "--protocol mild --let least=3 --let most=64",
		nodes + "--class 'name=a protocol=mild least=8'":      nodes + "--class 'name=a protocol=mild let.least=3'",
	} {
		own := typedAs(t, strings.ReplaceAll(typed, "FILE", file))
		tuned := model.Point{Network: own.Network}.WithEachClassChanged(func(class *model.Point) {
			class.Protocol, _ = class.Protocol.WithValue("least", 3) // The comparison below would show a failure.
		})
		suggested := own.SimulateCommand(tuned, 0, 1)
		assert.Equal(t, "aloha simulate "+strings.ReplaceAll(want, "FILE", file)+" --seed 1", suggested)

		// With no command line to start from, as in a study, the command needs no file.
		spelt := strings.TrimPrefix(param.Typed{}.SimulateCommand(tuned, 0, 1), "aloha simulate ")
		assert.NotContains(t, spelt, filepath.Dir(file))
		assert.Equal(t, tuned.Network, typedAs(t, spelt).Network, spelt)
	}
}

func TestNoFormulaJudgesAProtocolOrRepeats(t *testing.T) {
	t.Parallel()
	for _, flags := range []string{"--nodes 5 --protocol gen2 --let step=0.2", "--nodes 1 --repeats 3 --window 4"} {
		flags += " --load 0.3"
		result := decode[analyze.Result](t, "analyze "+flags)
		assert.Nil(t, result.Recovers, flags)
		assert.Equal(t, typedAs(t, flags).Network, result.Config.Point.Network)
	}
}
