package main

import (
	"math"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/question/claimreport"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify"
)

func TestTheFirstLineTellsSafeFromUnsafe(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	for network, want := range map[string]string{
		"--nodes 50 --load 0.3 --q 0.02 --cutoff 1":                "SAFE",
		"--nodes 50 --load 0.3 --q 0.25 --cutoff 4":                "SAFE",
		"--nodes 20 --load 0.1 --q 0.5 --cutoff 6 --retry-limit 7": "SAFE",
		"--nodes 10 --load 0.2 --q0 0.1 --cutoff 0":                "SAFE",
		"--nodes 50 --load 0.3 --q 0.0307 --cutoff 1":              "UNSAFE",
		"--nodes 50 --load 0.3 --q 0.1 --cutoff 1":                 "UNSAFE",
		"--nodes 50 --load 0.3 --q 0.17 --cutoff 2":                "UNSAFE",
		"--nodes 100 --load 0.25 --q 0.08 --cutoff 1 --buffer 1":   "UNSAFE",
		"--nodes 1000 --load 0.3 --q 0.004 --cutoff 1 --buffer 8":  "UNSAFE",
		"--nodes 50 --load 0.2 --window 16 --q 1/2 --cutoff 4":     "SAFE",
		"--nodes 40 --load 1 --window 20 --cutoff 0 --channels 4":  "SAFE",
		"--nodes 60 --load 0.1 --window 20 --cutoff 0":             "UNSAFE",
		"--nodes 200 --load 1.2 --q 0.04 --cutoff 1 --channels 4":  "UNSAFE",
		"--nodes 3000 --load 0.45 --window 4 --q 1/2 --cutoff 2":   "UNSAFE",
		"--nodes 20 --load 0.6 --preset wifi --buffer 2":           "LOSSY",
		"--nodes 10 --load 0.2 --retry-limit 0":                    "LOSSY",
		"--nodes 50 --load 0.1 --q 0.8 --cutoff inf":               "SAFE",
	} {
		assert.Regexp(t, "^"+want+": ", printsOnePage(t, "simulate "+network, 30), network)
		assert.Regexp(t, "^("+want+"|UNCERTAIN): ", printsOnePage(t, "analyze "+network, 40), network)
		if !testing.Short() {
			assert.Regexp(t, "^"+want+": ", printsOnePage(t, "verify "+network, 45), network)
		}
	}
}

func TestTheOtherCommandsFitThePage(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	printsOnePage(t, "verify --list", len(verify.List()))
	printsOnePage(t, "verify --list --verbose", math.MaxInt)
	printsOnePage(t, "verify --claim throughput-limits --claim undesired-formulas", math.MaxInt)
	printsOnePage(t, "verify --verbose --nodes 50 --load 0.3 --q 0.035 --cutoff 1", math.MaxInt)
	assert.Contains(t, printsOnePage(t, "stress --nodes 1000", 30), "Stress: pass")
	printsOnePage(t, "tune --nodes 50 --load 0.3", 45)
	printsOnePage(t, "tune --nodes 10 --load 0.01 --cutoff 1", 45)
	printsOnePage(t, "tune --nodes 10 --load 2", 45)
	printsOnePage(t, "version", 2)
}

// Every claim is given its longest entry.
func TestTheGateFitsOnePage(t *testing.T) {
	t.Parallel()
	var claims []verify.Claim
	for _, claim := range verify.List() {
		claim.Verdict = verify.HoldsInPart
		if claim.Exception == "" {
			claim.Verdict = verify.Holds
		}
		claims = append(claims, claim)
	}
	claims[5].Verdict, claims[6].Verdict = verify.Fails, verify.Undecided
	p := terminal.NewPage()
	terminal.WriteVerify(p, claimreport.OfGate(claims))
	fitsThePage(t, "verify", string(p.Bytes()), 80)
}

func TestHelpFitsThePageAndNamesWhatEachFlagTakes(t *testing.T) {
	t.Parallel()
	var visit func(command *cobra.Command)
	visit = func(command *cobra.Command) {
		line := strings.TrimPrefix(command.CommandPath(), "aloha") + " --help"
		assert.NotRegexp(t, `--[\w-]+ strings?\b`, printsOnePage(t, line, math.MaxInt), line)
		for _, child := range command.Commands() {
			visit(child)
		}
	}
	visit(newRoot(new(console)))
	assert.Regexp(t, `--cutoff count.*inf`, printsOnePage(t, "help tune", math.MaxInt))
	offered, _, _ := aloha(t, "__complete tune --cutoff", "")
	assert.NotContains(t, offered, "inf", "it is allowed, but only finite cutoffs are searched")
}
