package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// fault is one deliberate mistake in the source.
type fault struct {
	name   string
	claim  string // the ID of the gate's claim that is likeliest to catch it
	file   string // from the project's root
	sound  string // text that occurs exactly once in the file
	faulty string // the text that takes its place
}

// allFaults returns every fault, in the order of their numbers.
func allFaults() []fault {
	return slices.Concat(
		coinsModelFaults, coinsLoopFaults, slottedFaults, burstFaults, receiverFaults, continuousFaults,
		unslottedFaults, recordFaults, questionFaults, formulaFaults, fastPathFaults, kernelFaults,
		waitFaults, roundFaults, freshnessFaults, cellFaults, linkFaults,
	)
}

// These are the directories of the engines and their parts.
const (
	coinsDir      = "fastsim/internal/coins/"
	slottedDir    = "fastsim/internal/slotted/"
	continuousDir = "fastsim/internal/continuous/"
	roundsDir     = "fastsim/internal/rounds/"
	backoffDir    = "fastsim/internal/backoff/"
	cellDir       = "fastsim/internal/cell/"
	nodesDir      = "fastsim/internal/nodes/"
	receiverDir   = "fastsim/internal/receiver/"
	trafficDir    = "fastsim/internal/traffic/"
	variateDir    = "fastsim/internal/variate/"
)

// apply returns the faulty version of the file, in the project at root. The file itself stays as it is.
func (f fault) apply(root string) ([]byte, error) {
	source, err := os.ReadFile(filepath.Join(root, f.file))
	if err != nil {
		return nil, err
	}
	if count := strings.Count(string(source), f.sound); count != 1 {
		return nil, fmt.Errorf("%s has %q %d times, not once", f.file, f.sound, count)
	}
	return []byte(strings.Replace(string(source), f.sound, f.faulty, 1)), nil
}

// constructor is the first line of the constructor of both the coins engine and the slotted engine.
const constructor = "func New(spec record.Spec) *Engine {"

// wrongModel returns a fault that makes the engine in a directory simulate another network than it was given. The
// statements of change alter the spec of the network and of each class, and may call its backoff b. Those of
// restoreControls give the engine e control variates for the spec truth, so that the controls do not share the fault.
func wrongModel(name, claim, dir, change, restoreControls string) fault {
	return fault{
		name:  name,
		claim: claim,
		file:  dir + "engine.go",
		sound: constructor,
		faulty: constructor + `
			truth := spec
			mislead := func(spec record.Spec) model.Model {
				b := &spec.Backoff
				b.Rule = append([]float64(nil), b.Rule...)
				` + change + `
				return spec.Model
			}
			spec.Model = mislead(spec)
			spec.Classes = append([]model.Class(nil), spec.Classes...)
			for i := range spec.Classes {
				spec.Classes[i] = mislead(truth.OfClass(i)).Class
			}
			e := newMisled(spec)
			` + restoreControls + `
			return e
		}

		func newMisled(spec record.Spec) *Engine {`,
	}
}
