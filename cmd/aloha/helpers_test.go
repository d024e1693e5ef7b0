package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// point is the flags of a small network that works and recovers.
const point = " --nodes 50 --load 0.3 --q 0.02 --cutoff 1 "

var shellWord = regexp.MustCompile(`'[^']*'|\S+`)

// shellWords splits a command line as a shell would, if its only quotes are single ones.
func shellWords(line string) []string {
	words := shellWord.FindAllString(line, -1)
	for i, word := range words {
		words[i] = strings.Trim(word, "'")
	}
	return words
}

// progressLine matches a line of progress. Whether a command writes any depends on the speed of the machine.
var progressLine = regexp.MustCompile(`(?m)^(\d+[hms])+: .*\n`)

// aloha runs a command line in this process, with more arguments that may hold spaces.
// The lines of progress are left out of what it returns.
func aloha(t *testing.T, line string, more ...string) (stdout, stderr string, status int) {
	t.Helper()
	var out, complaint bytes.Buffer
	status = run(t.Context(), append(shellWords(line), more...), &out, &complaint)
	return out.String(), progressLine.ReplaceAllString(complaint.String(), ""), status
}

// streams is what a command line that succeeded wrote to its two streams.
type streams struct{ stdout, stderr string }

// sharedRuns has, by command line, a function that runs the line once and then repeats what it printed.
var sharedRuns sync.Map

// sharedRun returns what a command line prints, which must succeed. All the tests that pass the
// same line share one run, so no test may look for a file that the line writes.
func sharedRun(t *testing.T, line string) streams {
	t.Helper()
	runOnce := sync.OnceValues(func() (streams, error) {
		stdout, stderr, status := aloha(t, line)
		if status != 0 {
			return streams{}, errors.New(stderr)
		}
		return streams{stdout: stdout, stderr: stderr}, nil
	})
	first, _ := sharedRuns.LoadOrStore(oneLine(line), runOnce)
	output, err := first.(func() (streams, error))()
	require.NoError(t, err, line)
	return output
}

// sharedOutput returns the standard output of a sharedRun.
func sharedOutput(t *testing.T, line string) string {
	t.Helper()
	return sharedRun(t, line).stdout
}

// decode returns the JSON that a command line prints, which must succeed.
func decode[T any](t *testing.T, line string, more ...string) (result T) {
	t.Helper()
	stdout, stderr, status := aloha(t, line, append(more, "--format", "json")...)
	require.Zero(t, status, stderr)
	require.NoError(t, json.Unmarshal([]byte(stdout), &result))
	return result
}

// decodeShared is decode by way of sharedOutput.
func decodeShared[T any](t *testing.T, line string) (result T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(sharedOutput(t, line+" --format json")), &result))
	return result
}

// decodeWithAnyWorkers is decode, and checks that one worker and three print the same JSON.
func decodeWithAnyWorkers[T any](t *testing.T, line string) T {
	t.Helper()
	const withThree = " --workers 3"
	assert.Equal(t, answerText(t, line+" --workers 1 --format json"), sharedOutput(t, line+withThree+" --format json"))
	return decodeShared[T](t, line+withThree)
}

// answerText returns the text that a command line prints, which must succeed.
func answerText(t *testing.T, line string) string {
	t.Helper()
	stdout, stderr, status := aloha(t, line)
	require.Zero(t, status, stderr)
	return stdout
}

// oneLine undoes the wrapping of a text.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// refusal checks that a command line is bad input, and returns the reason on one line.
func refusal(t *testing.T, line string, more ...string) string {
	t.Helper()
	stdout, stderr, status := aloha(t, line, more...)
	assert.Equal(t, exitBadInput, status, line)
	assert.Empty(t, stdout, line)
	return oneLine(stderr)
}

// assertRefused checks that a command line is bad input, for a reason that may be wrapped over lines.
func assertRefused(t *testing.T, line, reason string) {
	t.Helper()
	assert.Contains(t, refusal(t, line), reason, line)
}

var sentence = regexp.MustCompile(`[A-Z][^.]{25,}?[a-z]\.(\s|$)`)

// fitsThePage checks that what a command line printed is short enough, fits 80 columns, and repeats no sentence.
func fitsThePage(t *testing.T, line, text string, mostLines int) {
	t.Helper()
	assert.LessOrEqual(t, strings.Count(text, "\n"), mostLines, "%s\n%s", line, text)
	for printed := range strings.Lines(text) {
		assert.LessOrEqual(t, utf8.RuneCountInString(printed), 80+len("\n"), "%s\n%s", line, printed)
	}
	unwrapped := oneLine(text)
	for _, said := range sentence.FindAllString(unwrapped, -1) {
		assert.Equal(t, 1, strings.Count(unwrapped, strings.TrimSpace(said)), "%s repeats: %s", line, said)
	}
}

// printsOnePage checks all that a sharedRun prints, on both streams, and returns its standard output.
func printsOnePage(t *testing.T, line string, mostLines int) string {
	t.Helper()
	output := sharedRun(t, line)
	fitsThePage(t, line, output.stdout+output.stderr, mostLines)
	return output.stdout
}

// flowing returns the page that a command line prints, as one line.
func flowing(t *testing.T, line string) string {
	t.Helper()
	return oneLine(printsOnePage(t, line, 45))
}

// number reads a cell of a CSV file.
func number(t *testing.T, cell string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(cell, 64)
	require.NoError(t, err)
	return value
}

// asFlags turns a network of a reference table, such as "a=1 class b=2", into flags.
func asFlags(words string) string {
	var flags strings.Builder
	parts := strings.Split(" "+words, " class ")
	for word := range strings.FieldsSeq(parts[0]) {
		flags.WriteString(" --" + strings.Replace(word, "=", " ", 1))
	}
	for _, class := range parts[1:] {
		flags.WriteString(" --class '" + class + "'")
	}
	return flags.String()
}

// networkFile writes a network's file, and returns its path.
func networkFile(t *testing.T, text string) string {
	t.Helper()
	return write(t, filepath.Join(t.TempDir(), "network.toml"), text)
}
