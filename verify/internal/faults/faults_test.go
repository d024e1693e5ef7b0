package main

import (
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/verify/internal/claims"
)

const projectRoot = "../../.."

func TestEveryFaultHasItsOwnNameAndAClaimOfTheGate(t *testing.T) {
	var ids, names []string
	for _, claim := range claims.All() {
		ids = append(ids, claim.ID)
	}
	for _, f := range allFaults() {
		assert.Contains(t, ids, f.claim, f.name)
		assert.NotContains(t, names, f.name)
		names = append(names, f.name)
	}
}

// Type-checking one package against the compiled form of its imports takes milliseconds, where a build takes seconds.
func TestEveryFaultFitsTheSourceAndCompiles(t *testing.T) {
	files := token.NewFileSet()
	checker := types.Config{Importer: compiledImports(t, files)}
	for _, f := range allFaults() {
		t.Run(f.name, func(t *testing.T) {
			_, err := checker.Check(path.Dir(f.file), files, parseWithFault(t, files, f), nil)
			require.NoError(t, err)
		})
	}
}

// compiledImports returns an importer for everything that the packages with faults depend on.
func compiledImports(t *testing.T, files *token.FileSet) types.Importer {
	t.Helper()
	args := []string{"list", "-e", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}
	for _, f := range allFaults() {
		if dir := "./" + path.Dir(f.file); !slices.Contains(args, dir) {
			args = append(args, dir)
		}
	}
	list := exec.CommandContext(t.Context(), "go", args...)
	list.Dir = projectRoot
	output, err := list.Output()
	require.NoError(t, err)
	exports := map[string]string{}
	for line := range strings.Lines(string(output)) {
		importPath, export, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[importPath] = export
	}
	return importer.ForCompiler(files, "gc", func(importPath string) (io.ReadCloser, error) {
		return os.Open(exports[importPath])
	})
}

// parseWithFault parses the package that a fault is in, with the faulty file in place of the sound one.
func parseWithFault(t *testing.T, files *token.FileSet, f fault) (parsed []*ast.File) {
	t.Helper()
	faulty, err := f.apply(projectRoot)
	require.NoError(t, err)
	pkg, err := build.ImportDir(filepath.Join(projectRoot, path.Dir(f.file)), 0)
	require.NoError(t, err)
	for _, name := range pkg.GoFiles {
		source := faulty
		if name != path.Base(f.file) {
			source, err = os.ReadFile(filepath.Join(pkg.Dir, name))
			require.NoError(t, err)
		}
		file, err := parser.ParseFile(files, name, source, parser.SkipObjectResolution)
		require.NoError(t, err)
		parsed = append(parsed, file)
	}
	return parsed
}
