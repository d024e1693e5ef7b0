package param

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
)

// Command returns the command line, for the subcommand with a name, that repeats a request of steady traffic.
func (r Request) Command(name string) string {
	words := []string{commandFor(name, r.Network, r.SlotTime)}
	addIf := func(isGiven bool, flag, value string) {
		if isGiven {
			words = append(words, "--"+flag, value)
		}
	}
	addIf(r.Start != fastsim.Start{}, "start", r.Start.String())
	addIf(r.Goal().KeepWarmup, Warmup.Name, show.Count(r.Warmup))
	addIf(r.Slots > 0, Slots.Name, show.Count(r.Slots))
	addIf(r.Replications > 0 && !r.ReplicationsMayChange, Replications.Name, strconv.Itoa(r.Replications))
	addIf(r.Precision > 0, Precision.Name, show.Exact(r.Precision))
	addIf(r.Budget > 0, Budget.Name, show.Count(r.Budget))
	addIf(r.Estimator != "", Estimator.Name, string(r.Estimator))
	words = append(words, "--"+Seed.Name, strconv.FormatUint(r.Seed, 10))
	return strings.Join(words, " ")
}

// CollapseCommand returns the command that says how long a network lasts. A network with timers has
// no one lifetime, so the command gives it the same load as random traffic.
func CollapseCommand(network fastsim.Network, slot time.Duration) string {
	return commandFor("collapse", model.Point{Network: network}.Walkable().Network, slot)
}

const (
	// deepCutoff is as deep as the backoff of common protocols goes.
	deepCutoff = 16
	// moreWork is how many times the work of an undecided run a suggested run is given.
	moreWork = 16
)

// DecideCommand returns the command that would decide what a summary leaves uncertain, or "" if its
// verdict is certain. The command removes the first cause of doubt that applies:
//
//   - If no budget would show whether the mean delay is finite, the command asks about a deep cutoff.
//   - A run or a test that ran out of slots gets a larger budget.
//   - A loss whose interval reaches the threshold gets a narrower interval.
//   - Otherwise the lengths were too short, and are left to a pilot run.
func DecideCommand(summary finding.Summary) string {
	if summary.Verdict() != finding.Uncertain {
		return ""
	}
	if NeedsFiniteCutoff(summary) {
		return commandFor("simulate", withDeepCutoff(summary.Config.Network), summary.SlotTime)
	}
	simulate := commandFor("simulate", summary.Config.Network, summary.SlotTime)
	longerSlots := moreWork * float64(summary.Config.Warmup+summary.Config.Slots)
	outgrewDefaultBudget := !summary.IsSteady() && longerSlots > plan.DefaultBudget
	if summary.Needs > 0 || outgrewDefaultBudget {
		return simulate + countFlag(Budget, max(summary.Needs, longerSlots))
	}
	if summary.IsSteady() {
		return simulate + flagToDecideLoss(summary)
	}
	return simulate
}

// NeedsFiniteCutoff reports whether a network's mean delay may be infinite, and a larger budget would not tell.
func NeedsFiniteCutoff(summary finding.Summary) bool {
	return summary.Signs.MayBeUnbounded && summary.KnownToRecover() && summary.Needs == 0
}

// flagToDecideLoss returns a flag that should narrow the interval of the loss until it lies on one
// side of the threshold, or "" if the interval is below the threshold already.
func flagToDecideLoss(summary finding.Summary) string {
	loss, highestLoss := summary.WorstFirst()[0].Loss()
	if !(highestLoss >= finding.NotableLoss) {
		return ""
	}
	if summary.Model().HasTimers() {
		// A replication keeps the offsets of its timers, so only more replications help.
		return countFlag(Replications, min(input.MaxReplications, moreWork*float64(summary.Replications)))
	}
	// The width of an interval falls as the square root of the slots.
	timesTooWide := (highestLoss - loss) / (finding.NotableLoss - loss)
	lengthening := min(moreWork*moreWork, moreWork*timesTooWide*timesTooWide)
	slotsAtUsualReplications := float64(summary.Config.Slots*int64(summary.Replications)) / plan.Replications
	return countFlag(Slots, slotsAtUsualReplications*lengthening)
}

// countFlag spells a setting with a round count, after a space.
func countFlag(setting Setting, count float64) string {
	return fmt.Sprintf(" --%s %s", setting.Name, show.Count(plan.RoundUpFinely(min(count, input.MaxSlots))))
}

func withDeepCutoff(network fastsim.Network) fastsim.Network {
	limitCutoff := func(class *model.Point) {
		if class.Cutoff == model.Infinite && class.MaxAttempts == 0 {
			class.Cutoff = deepCutoff
		}
	}
	return model.Point{Network: network}.WithEachClassChanged(limitCutoff).Network
}

var needsNoQuotes = regexp.MustCompile(`^[\w./:,%=+-]+$`)

// Quote returns a word as a shell must be given it.
func Quote(word string) string {
	if needsNoQuotes.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// commandFor spells a subcommand with the flags of a network, leaving out the defaults.
func commandFor(name string, network fastsim.Network, slot time.Duration) string {
	words := []string{"aloha", name}
	for _, p := range Network {
		value := p.Get(model.Point{Network: network})
		belongsToClasses := !p.Shared && !network.Classes.IsEmpty()
		if value != p.Default && !belongsToClasses {
			words = append(words, "--"+p.Name, Quote(value))
		}
	}
	for _, class := range network.Classes.Texts() {
		words = append(words, "--class", Quote(class))
	}
	if slot > 0 {
		words = append(words, "--"+SlotTime.Name, durationInOneUnit(slot))
	}
	return strings.Join(words, " ")
}

// durationInOneUnit spells a duration in ASCII as the flags take it. Duration.String would give 1m30s.
func durationInOneUnit(duration time.Duration) string {
	if duration < time.Second {
		return strings.Replace(duration.String(), "µ", "u", 1)
	}
	return show.Exact(duration.Seconds()) + "s"
}
