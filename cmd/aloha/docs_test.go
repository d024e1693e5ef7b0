package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var codeBlock = regexp.MustCompile("(?s)```(?:sh|console)\n(.*?)```")

// runPage runs the aloha commands on a page, and looks for the output that it
// shows, in order. A line "..." stands for output that is left out.
func runPage(t *testing.T, path string) (commands int) {
	t.Helper()
	page, work := read(t, path), t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(work, "examples"), os.DirFS("../../examples")))
	t.Chdir(work)
	for _, block := range codeBlock.FindAllStringSubmatch(page, -1) {
		var output string
		for line := range strings.Lines(block[1]) {
			command, _, _ := strings.Cut(strings.NewReplacer("$ aloha", "aloha", "go run ./cmd/aloha", "aloha").Replace(line), "#")
			switch command = strings.TrimSpace(command); {
			case command == "...", strings.HasPrefix(command, "go test"):
			case strings.HasPrefix(command, "aloha ") && !strings.HasPrefix(line, " "):
				if command == "aloha verify" {
					command += " --claim simulator-saturated" // the gate's own test runs the rest
				}
				stdout, stderr, status := aloha(t, strings.TrimPrefix(command, "aloha"))
				require.Zero(t, status, "%s: %s", command, stderr)
				output, commands = stdout+stderr, commands+1
			default:
				require.Contains(t, output, line)
				_, output, _ = strings.Cut(output, line)
			}
		}
	}
	return commands
}

func TestTheManualsCommandsRunAsShown(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the whole tutorial")
	}
	t.Run("README", func(t *testing.T) { assert.GreaterOrEqual(t, runPage(t, "../../README.md"), 3) })
	t.Run("tutorial", func(t *testing.T) { assert.GreaterOrEqual(t, runPage(t, "../../docs/tutorial.md"), 8) })
	t.Run("bursts", func(t *testing.T) { assert.GreaterOrEqual(t, runPage(t, "../../docs/bursts.md"), 5) })
	t.Run("networks", func(t *testing.T) { assert.GreaterOrEqual(t, runPage(t, "../../docs/networks.md"), 2) })
	t.Run("access", func(t *testing.T) { assert.GreaterOrEqual(t, runPage(t, "../../docs/access.md"), 3) })
	t.Run("capacity", func(t *testing.T) { assert.GreaterOrEqual(t, runPage(t, "../../docs/capacity.md"), 1) })
	t.Run("formulas", func(t *testing.T) { assert.GreaterOrEqual(t, runPage(t, "../../docs/formulas.md"), 2) })
	t.Run("estimates", func(t *testing.T) { assert.GreaterOrEqual(t, runPage(t, "../../docs/estimates.md"), 2) })
}

func TestTheReferenceHasEveryCommandAndFlag(t *testing.T) {
	reference := read(t, "../../docs/commands.md")
	for _, command := range newRoot(new(console)).Commands() {
		if command.Hidden {
			continue
		}
		assert.Contains(t, reference, "\n## "+command.Name())
		command.Flags().VisitAll(func(flag *pflag.Flag) { assert.Contains(t, reference, "`--"+flag.Name+"`", command.Name()) })
	}
}

var link = regexp.MustCompile(`\]\(([^)#]+)[^)]*\)`)

func TestLinksLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	for _, page := range append(pages, "../../README.md") {
		for _, match := range link.FindAllStringSubmatch(read(t, page), -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(page), match[1]))
			assert.NoError(t, err, page)
		}
	}
}
