package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// refusal returns what a command says as it exits for bad input, on one line.
func refusal(t *testing.T, line string, more ...string) string {
	t.Helper()
	stdout, stderr, status := aloha(t, line, more...)
	assert.Equal(t, exitBadInput, status, line)
	assert.Empty(t, stdout, line)
	return strings.Join(strings.Fields(stderr), " ")
}

func TestARepeatedFlagNeverDropsAValue(t *testing.T) {
	network := studyFile(t, "cutoff = 1\nslots = 100\nwarmup = 0\n[[class]]\nname = 'a'\nq = 0.1\nnodes = 5\nload = 0.1\n")
	for line, key := range map[string]string{
		"compare" + point + "--versus q=0.03 --versus q=0.04":                                     "q",
		"compare" + point + "--versus retry-limit=1,q=0.03,Retry_Limit=2":                         "retry_limit",
		"compare testdata/v1 --versus cutoff=1 --versus cutoff=2":                                 "cutoff",
		"compare --network " + network + " --versus a.q=0.2 --versus A.q=0.3":                     "a.q",
		"simulate --network " + network + " --class 'name=a q=0.2' --class 'name=a q=0.3'":        "q",
		"simulate --network " + network + " --class 'name=a load=0.2' --class 'name=a rate=0.01'": "load",
	} {
		assert.Contains(t, refusal(t, line), key+" is given twice", line)
	}
	_, stderr, status := aloha(t, "simulate --network "+network+" --class 'name=a q=0.2' --class 'name=a nodes=4'")
	assert.Zero(t, status, stderr)
}
