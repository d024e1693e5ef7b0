package main

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/outage"
	"github.com/alohabench/alohabench/internal/question/param"
)

var codeBlock = regexp.MustCompile("(?s)```console\n(.*?)```")

// runPage runs the commands in a page's console blocks, and looks for the output that it
// shows, in order. A line "..." stands for output that is left out.
func runPage(t *testing.T, path string) (commands int) {
	t.Helper()
	page, work := read(t, path), t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(work, "examples"), os.DirFS("../../examples")))
	t.Chdir(work)
	for _, block := range codeBlock.FindAllStringSubmatch(page, -1) {
		var output string
		for line := range strings.Lines(block[1]) {
			switch command, isCommand := strings.CutPrefix(line, "$ aloha "); {
			case line == "...\n":
			case isCommand:
				stdout, stderr, status := aloha(t, command)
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
	pages, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	commands := 0
	for _, page := range append(pages, "../../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) { commands += runPage(t, page) })
	}
	assert.GreaterOrEqual(t, commands, 35)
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

// keepsTable compares the table under a header with the one that the declarations give, or with -update rewrites it.
func keepsTable(t *testing.T, page, header string, rows [][]string) {
	t.Helper()
	path := "../../docs/" + page
	table := header + "\n" + strings.Repeat("|---", len(rows[0])) + "|\n"
	for _, row := range rows {
		table += "| " + strings.Join(row, " | ") + " |\n"
	}
	before, rest, found := strings.Cut(read(t, path), header+"\n")
	require.True(t, found, header)
	_, after, _ := strings.Cut(rest, "\n\n")
	if *update {
		write(t, path, before+table+"\n"+after)
	}
	assert.Equal(t, before+table+"\n"+after, read(t, path), "run go test ./cmd/aloha -run ManualsTables -update")
}

func TestTheManualsTablesAreCurrent(t *testing.T) {
	params := map[bool][][]string{}
	for _, p := range param.WithRate(model.Params) {
		allowed := p.Allowed
		if p.Default != "" {
			allowed += "; default " + p.Default
		}
		params[p.Only == model.Bursts] = append(params[p.Only == model.Bursts], []string{"`--" + p.Name + "`", p.Usage, allowed})
	}
	keepsTable(t, "commands.md", "| Flag | Meaning | Range |", params[false])
	keepsTable(t, "commands.md", "| Burst | Meaning | Range |", params[true])

	rows := func(definitions []measure.Definition, only ...model.Kind) (rows [][]string) {
		for _, d := range definitions {
			if require.NotEmpty(t, d.Meaning, d.Metric); slices.Contains(only, d.Only) {
				rows = append(rows, []string{"`" + string(d.Metric) + "`", d.Meaning})
			}
		}
		return rows
	}
	keepsTable(t, "model.md", "| Metric | Meaning |", rows(measure.Definitions, 0, model.Steady))
	keepsTable(t, "bursts.md", "| Metric | Meaning |", rows(measure.Definitions, model.Bursts))
	keepsTable(t, "outages.md", "| Metric | Meaning |", rows(outage.Definitions, 0))
}

var (
	link    = regexp.MustCompile(`\]\(([^)#]*)#?([^)]*)\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notSlug = regexp.MustCompile(`[^\pL\d _-]`)
)

func TestLinksLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	for _, page := range append(pages, "../../README.md") {
		for _, match := range link.FindAllStringSubmatch(read(t, page), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(match[1], filepath.Base(page)))
			if _, err := os.Stat(target); !assert.NoError(t, err, page) || match[2] == "" {
				continue
			}
			assert.True(t, slices.ContainsFunc(heading.FindAllStringSubmatch(read(t, target), -1), func(title []string) bool {
				return strings.ReplaceAll(notSlug.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") == match[2]
			}), "%s: %s", page, match[0])
		}
	}
}
