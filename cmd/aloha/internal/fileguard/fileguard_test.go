package fileguard

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// enterFolder makes a working folder with an input, a result folder, and links to both.
func enterFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, folder := range []string{"results/points/0a", "deep/er", "mine/points"} {
		require.NoError(t, os.MkdirAll(folder, 0o700))
	}
	for _, file := range []string{"in.toml", "results/results.csv", "mine/results.csv"} {
		require.NoError(t, os.WriteFile(file, nil, 0o600))
	}
	require.NoError(t, os.Link("in.toml", "hard.html"))
	for link, target := range map[string]string{
		"soft.html": "in.toml", "dangling.csv": "new.csv", "table.csv": "results/results.csv", "er": "deep/er",
		"elsewhere": "results", "loop.csv": "loop.csv", "lost.csv": "missing/a.csv", "mine/a/results.csv": "../../in.toml",
	} {
		require.NoError(t, os.MkdirAll(filepath.Dir(link), 0o700))
		if err := os.Symlink(target, link); err != nil {
			t.Skip("this system makes no symbolic links:", err)
		}
	}
}

func TestAnOutputReplacesNothingThatMatters(t *testing.T) {
	enterFolder(t)
	absolute, err := filepath.Abs("in.toml")
	require.NoError(t, err)
	for path, want := range map[string]string{
		absolute:                  "same file as the study",
		"soft.html":               "same file as the study",
		"hard.html":               "same file as the study",
		"er/../../in.toml":        "same file as the study",
		"./new.csv":               "same file as --timeline",
		"dangling.csv":            "same file as --timeline",
		"er/../../new.csv":        "same file as --timeline",
		"results/results.csv":     "belongs to the study",
		"results/points/0a/a.csv": "belongs to the study",
		"table.csv":               "belongs to the study",
		"elsewhere/results.csv":   "belongs to the study",
		"deep":                    "cannot be written",
		"loop.csv":                "cannot be written",
		"lost.csv":                "cannot be written",
		"":                        "cannot be written",
		"results/delays.csv":      "",
		"mine/results.csv":        "",
		"er/../new.csv":           "",
	} {
		err := Files{
			Inputs:  []Input{{Name: "the study", Path: "in.toml"}},
			Outputs: []Output{{Flag: "timeline", Path: "new.csv"}, {Flag: "cdf", Path: path}},
		}.Check()
		if want == "" {
			assert.NoError(t, err, path)
		} else {
			assert.ErrorContains(t, err, want, path)
		}
	}
}

func TestASweepsFolderIsGuardedBeforeItExists(t *testing.T) {
	enterFolder(t)
	check := func(study, folder string, outputs ...Output) error {
		inputs := []Input{{Name: "the study", Path: study}}
		return Files{Inputs: inputs, Outputs: outputs, Folder: Output{Flag: "out", Path: folder}, Sweeps: true}.Check()
	}
	report := func(path string) Output { return Output{Flag: "report", Path: path} }
	assert.NoError(t, check("in.toml", "new/folder", report("new/folder/page.html")))
	assert.NoDirExists(t, "new")
	assert.NoError(t, check("results/study.toml", "results"))
	assert.ErrorContains(t, check("in.toml", "new", report("new/lock")), "belongs to the study")
	assert.ErrorContains(t, check("in.toml", "new", report("new")), "same file as --out")
	assert.ErrorContains(t, check("in.toml", "results/points"), "belongs to the study")
	assert.ErrorContains(t, check("in.toml", "in.toml/new"), "cannot be written")
	assert.ErrorContains(t, check("mine/results.csv", "mine"), "would replace the study")
	assert.ErrorContains(t, check("in.toml", "mine/a"), "would replace the study")
}

func TestAnEndingPromisesNoOtherFormat(t *testing.T) {
	enterFolder(t)
	for _, path := range []string{"page.html", "PAGE.HTM", "page", "q0.02"} {
		assert.NoError(t, Output{Path: path}.CheckEnding(".html", ".htm"), path)
	}
	for _, path := range []string{"page.pdf", "page.html.gz", "soft.html"} {
		assert.ErrorContains(t, Output{Path: path}.CheckEnding(".html", ".htm"), "ends in .html or .htm", path)
	}
}
