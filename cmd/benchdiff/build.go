package main

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// version is one of the two source trees that are compared, with what has been measured of it.
type version struct {
	root    string             // the top folder of the source
	program string             // the path of the compiled benchmarks
	output  bytes.Buffer       // all that the measured runs printed, for benchstat
	samples map[string]*sample // by the name of the benchmark
}

func newVersion(root, program string) *version {
	return &version{root: root, program: program, samples: map[string]*sample{}}
}

// buildVersions compiles the benchmarks of a revision and of the working tree. It writes only to the scratch folder.
func buildVersions(ctx context.Context, revision, scratch string) (before, after *version, err error) {
	output, err := execute(ctx, "", "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return nil, nil, usageErrorf("run it inside a git checkout: %w", err)
	}
	checkout := strings.TrimSuffix(string(output), "\n")
	before = newVersion(filepath.Join(scratch, "old"), filepath.Join(scratch, "old.exe"))
	after = newVersion(checkout, filepath.Join(scratch, "new.exe"))
	if err := exportRevision(ctx, checkout, revision, before.root); err != nil {
		return nil, nil, err
	}
	return before, after, errors.Join(before.build(ctx), after.build(ctx))
}

// exportRevision copies the files of a revision of a checkout into a new folder.
func exportRevision(ctx context.Context, checkout, revision, folder string) error {
	commit, err := execute(ctx, checkout,
		"git", "rev-parse", "--verify", "--quiet", "--end-of-options", revision+"^{commit}")
	if err != nil {
		return usageErrorf("revision %q is not a commit of this repository", revision)
	}
	archive, err := execute(ctx, checkout, "git", "archive", "--format=zip", strings.TrimSpace(string(commit)))
	if err != nil {
		return err
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return err
	}
	return os.CopyFS(folder, files)
}

// build compiles the version's benchmarks. Without -trimpath, the different names of the two source folders would
// shift the code about in memory, which changes its speed.
func (v *version) build(ctx context.Context) error {
	_, err := execute(ctx, v.root, "go", "test", "-c", "-trimpath", "-o", v.program, "./bench")
	return err
}

// execute runs a program in a folder, and returns its standard output. An error quotes all that the program printed.
func execute(ctx context.Context, folder, program string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, program, args...)
	command.Dir = folder
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w\n%s%s", program, strings.Join(args, " "), err, output, &stderr)
	}
	return output, nil
}
