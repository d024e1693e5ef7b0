package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
)

// alarm is a check of the gate that failed.
type alarm struct {
	claim string // its ID
	place string // the point and the quantity
}

func (a *alarm) String() string { return a.claim + " " + a.place }

// alarmPattern finds the first alarm in the output of the gate's test.
var alarmPattern = regexp.MustCompile(`(?s)--- FAIL: TestGate/(\S+).*?ALARM (at [^\n]*)`)

// gateBuild is the gate's test binary, in a scratch directory. Each build replaces the one before.
type gateBuild struct{ dir string }

// binary returns the path of the test binary. Windows needs its extension, and other systems ignore it.
func (g gateBuild) binary() string { return filepath.Join(g.dir, "gate.exe") }

// checkWithoutFault returns an error unless the whole gate passes on the project as it is.
func (g gateBuild) checkWithoutFault(ctx context.Context) error {
	if err := g.build(ctx); err != nil {
		return err
	}
	raised, err := g.run(ctx)
	if raised != nil {
		return fmt.Errorf("alarm in %s", raised)
	}
	return err
}

// tryFault builds the gate with a fault, and returns its first alarm, or nil if it raises none. Each step runs a part
// of the gate with the very same runs as the whole, so an alarm in a part is an alarm of the gate.
func (g gateBuild) tryFault(ctx context.Context, f fault, likeliestOnly bool) (*alarm, error) {
	overlay, err := g.writeOverlay(f)
	if err != nil {
		return nil, err
	}
	if err := g.build(ctx, "-overlay", overlay); err != nil {
		return nil, err
	}
	claim := "^TestGate$/^" + regexp.QuoteMeta(f.claim) + "$"
	steps := [][]string{
		{"-test.run", claim},
		{"-test.skip", claim, "-test.run", "^TestGate$/^simulator-"},
		{"-test.skip", "^TestGate$/^simulator-"},
	}
	if likeliestOnly {
		steps = steps[:1]
	}
	for _, flags := range steps {
		raised, err := g.run(ctx, flags...)
		if raised != nil || err != nil {
			return raised, err
		}
	}
	return nil, nil //nolint:nilnil // The fault was missed, which is no error.
}

// writeOverlay writes the faulty file, and returns the path of an overlay that puts it in place of the sound one.
func (g gateBuild) writeOverlay(f fault) (string, error) {
	source, err := f.apply(".")
	if err != nil {
		return "", err
	}
	faulty := filepath.Join(g.dir, "faulty.go")
	if err := os.WriteFile(faulty, source, 0o600); err != nil {
		return "", err
	}
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": {f.file: faulty}})
	if err != nil {
		return "", err
	}
	overlay := filepath.Join(g.dir, "overlay.json")
	return overlay, os.WriteFile(overlay, replacements, 0o600)
}

// build compiles the gate's test, without vet and without debugging information, which both take time. The compiler's
// flag applies only to this module's packages, so that the cached builds of all others still serve.
func (g gateBuild) build(ctx context.Context, flags ...string) error {
	args := []string{"test", "-c", "-o", g.binary(), "-vet=off", "-gcflags=./...=-dwarf=false", "-ldflags=-s -w"}
	args = slices.Concat(args, flags, []string{"./verify"})
	output, err := exec.CommandContext(ctx, "go", args...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("the gate does not build: %w\n%s", err, output)
	}
	return nil
}

// run runs the gate that was built last, and returns its first alarm, or nil if it passes. The flags may narrow it.
func (g gateBuild) run(ctx context.Context, flags ...string) (raised *alarm, err error) {
	args := append([]string{"-test.run", "^TestGate$", "-test.failfast", "-test.timeout", "30m"}, flags...)
	command := exec.CommandContext(ctx, g.binary(), args...)
	command.Dir = "verify"
	output, err := command.CombinedOutput()
	if found := alarmPattern.FindSubmatch(output); found != nil {
		return &alarm{claim: string(found[1]), place: string(found[2])}, nil
	}
	if err != nil {
		err = fmt.Errorf("the gate stopped without an alarm: %w\n%s", err, output)
	}
	return nil, err
}
