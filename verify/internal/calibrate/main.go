// Command calibrate checks what is said of a run against answers found otherwise.
// It exits 1 if one is further off than chance allows.
//
//	go run ./verify/internal/calibrate [-trials N] [-seed S] [-match REGEXP] [intervals | large | timers | classes | collapse | recovery | jams | refined | bianchi | sensing | claims | capacity | outages]
//
// intervals, the default, checks that 95% intervals cover about 95% of the time,
// and that replications are uncorrelated. large checks those of the default run beyond
// the exact chain, and timers those of timers with no jitter. classes checks the verdicts on
// random classes. collapse checks intervals and bounds on the time to collapse.
// recovery checks the test of recovery on random networks, jams the answers for those whose
// jams come and go, and refined, bianchi and sensing the ranges that those models claim. claims
// counts the false alarms that a user's exact formulas raise, and the narrow flaws that a search finds.
// capacity and outages have those answers judged by longer runs, on random networks.
package main

import (
	"cmp"
	"context"
	"flag"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

func main() {
	trials := flag.Int("trials", 0, "intervals for each figure (default 1000, 300 if collapse), or random networks (default 300, 500 if recovery, 200 if classes, jams or claims, 60 if capacity or outages)")
	seed := flag.Uint64("seed", 1, "the seed that draws random networks")
	match := flag.String("match", "", "for intervals, large, timers, collapse and recovery, only the networks whose label matches this")
	flag.Parse()
	chosen, err := regexp.Compile(*match)
	if err != nil {
		log.Fatal(err)
	}
	var (
		ctx   = context.Background()
		sound bool
	)
	switch subject := cmp.Or(flag.Arg(0), "intervals"); subject {
	case "intervals":
		sound, err = checkIntervals(ctx, matching(chosen, networks), max(10, cmp.Or(*trials, 1000)))
	case "large":
		sound, err = checkLarge(ctx, matching(chosen, largeNetworks), cmp.Or(*trials, 1000))
	case "timers":
		sound, err = checkTimers(ctx, matching(chosen, timerNetworks), cmp.Or(*trials, 1000))
	case "classes":
		sound, err = checkClasses(ctx, newDraw(*seed), cmp.Or(*trials, 200))
	case "collapse":
		sound, err = checkCollapse(ctx, matching(chosen, passageNetworks()), cmp.Or(*trials, 300))
	case "recovery":
		sound, err = checkRecovery(ctx, newDraw(*seed), cmp.Or(*trials, 500), 1e5, chosen)
	case "jams":
		sound, err = checkJams(ctx, newDraw(*seed), cmp.Or(*trials, 200))
	case "refined":
		sound, err = checkRefined(ctx, newDraw(*seed), cmp.Or(*trials, 300))
	case "bianchi":
		sound, err = checkBianchi(ctx, newDraw(*seed), cmp.Or(*trials, 300))
	case "sensing":
		sound, err = checkSensing(ctx, newDraw(*seed), cmp.Or(*trials, 300))
	case "claims":
		sound, err = checkClaims(ctx, newDraw(*seed), cmp.Or(*trials, 200))
	case "capacity":
		sound, err = checkCapacity(ctx, newDraw(*seed), cmp.Or(*trials, 60))
	case "outages":
		sound, err = checkOutages(ctx, newDraw(*seed), cmp.Or(*trials, 60))
	default:
		log.Fatalf("%q is not intervals, large, timers, classes, collapse, recovery, jams, refined, bianchi, sensing, claims, capacity or outages", subject)
	}
	if err != nil {
		log.Fatal(err)
	}
	if !sound {
		os.Exit(1)
	}
}

func matching(chosen *regexp.Regexp, all []fastsim.Network) []fastsim.Network {
	some := slices.DeleteFunc(slices.Clone(all), func(n fastsim.Network) bool { return !chosen.MatchString(model.Label(fastsim.Config{Network: n})) })
	if len(some) == 0 {
		log.Fatalf("no network matches %q", chosen)
	}
	return some
}

// draw supplies the parameters of random networks.
type draw struct{ *rand.Rand }

func newDraw(seed uint64) draw { return draw{rand.New(rand.NewPCG(seed, 0))} }

// between is uniform on a logarithmic scale.
func (d draw) between(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func (d draw) oneOf(values ...int) int { return values[d.IntN(len(values))] }
