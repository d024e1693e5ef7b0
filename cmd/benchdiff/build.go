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

// side is one of the two versions compared.
type side struct {
	root    string // of its source
	program string // its compiled benchmarks
	output  bytes.Buffer
	samples map[string]*sample
}

func execute(ctx context.Context, dir, name string, args ...string) ([]byte, error) {
	command := exec.CommandContext(ctx, name, args...)
	var complaint bytes.Buffer
	command.Dir, command.Stderr = dir, &complaint
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w\n%s%s", name, strings.Join(args, " "), err, output, &complaint)
	}
	return output, nil
}

func buildBoth(ctx context.Context, revision, scratch string) (before, after *side, err error) {
	top, err := execute(ctx, "", "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return nil, nil, badInput{fmt.Errorf("run it inside a git checkout: %w", err)}
	}
	after = &side{root: strings.TrimSuffix(string(top), "\n"), program: filepath.Join(scratch, "new.exe")}
	before = &side{root: filepath.Join(scratch, "old"), program: filepath.Join(scratch, "old.exe")}

	commit, err := execute(ctx, after.root, "git", "rev-parse", "--verify", "--quiet", "--end-of-options", revision+"^{commit}")
	if err != nil {
		return nil, nil, badInput{fmt.Errorf("revision %q is not a commit of this repository", revision)}
	}
	archive, err := execute(ctx, after.root, "git", "archive", "--format=zip", strings.TrimSpace(string(commit)))
	if err != nil {
		return nil, nil, err
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return nil, nil, err
	}
	if err := os.CopyFS(before.root, files); err != nil {
		return nil, nil, err
	}
	return before, after, errors.Join(before.build(ctx), after.build(ctx))
}

func (s *side) build(ctx context.Context) error {
	s.samples = map[string]*sample{}
	// Without -trimpath the two folders' names would shift the code about.
	_, err := execute(ctx, s.root, "go", "test", "-c", "-trimpath", "-o", s.program, "./bench")
	return err
}

func benchstat(ctx context.Context, before, after *side, scratch string) ([]byte, error) {
	older, newer := filepath.Join(scratch, "old.txt"), filepath.Join(scratch, "new.txt")
	if err := errors.Join(os.WriteFile(older, before.output.Bytes(), 0o600), os.WriteFile(newer, after.output.Bytes(), 0o600)); err != nil {
		return nil, err
	}
	table, err := execute(ctx, after.root, "go", "tool", "benchstat", "-filter", ".unit:(sec/op OR allocs/op)", "old="+older, "new="+newer)
	if err == nil && len(table) == 0 {
		err = errors.New("benchstat printed nothing") // it exits 0 on errors
	}
	return table, err
}
