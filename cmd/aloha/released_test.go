package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/claimreport"
	"github.com/alohabench/alohabench/internal/study/sweep"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify"
)

// eachReleased visits the lists of one kind in testdata/released.txtar.
func eachReleased(t *testing.T, kind string, visit func(t *testing.T, line string, names []string)) {
	archive, err := txtar.ParseFile("testdata/released.txtar")
	require.NoError(t, err)
	visited := 0
	for _, list := range archive.Files {
		if line, ok := strings.CutPrefix(list.Name, kind); ok {
			visited++
			t.Run(line, func(t *testing.T) { visit(t, strings.TrimSpace(line), strings.Fields(string(list.Data))) })
		}
	}
	require.GreaterOrEqual(t, visited, 10)
}

func TestEveryReleasedFlagIsStillThere(t *testing.T) {
	t.Parallel()
	eachReleased(t, "flags", func(t *testing.T, name string, flags []string) {
		command, _, err := newRoot(new(console)).Find(strings.Fields(name))
		require.NoError(t, err)
		command.InitDefaultHelpFlag()
		command.InitDefaultVersionFlag()
		for _, flag := range flags {
			assert.NotNil(t, command.Flag(flag), "--%s", flag)
		}
	})
}

// keysOf adds the path of every key in a JSON value. A list adds no step.
func keysOf(value json.RawMessage, prefix string, keys map[string]bool) {
	var (
		object map[string]json.RawMessage
		list   []json.RawMessage
	)
	// A value is at most one of the two.
	_ = json.Unmarshal(value, &object)
	_ = json.Unmarshal(value, &list)
	for key, member := range object {
		keys[prefix+key] = true
		keysOf(member, prefix+key+".", keys)
	}
	for _, element := range list {
		keysOf(element, prefix, keys)
	}
}

func TestEveryReleasedKeyIsStillThere(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	// A command prints these only on a cluster, or when the code is wrong.
	built := map[string]question.Result{
		"with a job":    sweep.Result{Job: new(sweep.Job)},
		"with an alarm": claimreport.OfGate([]verify.Claim{{Checks: []verify.Check{{Alarm: "off"}}}}),
	}
	eachReleased(t, "keys", func(t *testing.T, line string, released []string) {
		output, err := json.Marshal(built[line])
		require.NoError(t, err)
		if built[line] == nil {
			output = decodeShared[json.RawMessage](t, strings.ReplaceAll(line, "$OUT", t.TempDir()))
		}
		keys := map[string]bool{}
		keysOf(output, "", keys)
		for _, key := range released {
			assert.True(t, keys[key], key)
		}
	})
}
