package param

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
)

// CollapseCommand returns the command that says how long a network lasts; with timers, under random traffic.
func CollapseCommand(network fastsim.Network, slot time.Duration) string {
	return command("collapse", model.Point{Network: network}.Walkable().Network, slot)
}

// judgedCutoff is as deep as the backoff of common protocols goes.
const judgedCutoff = 16

// DecideCommand returns the command that would decide what a summary leaves uncertain, or "" if it
// leaves nothing so. No run can judge an infinite cutoff, so for that it asks about a deep one.
func DecideCommand(s finding.Summary) string {
	const longer = 16
	network, horizon := s.Config.Network, float64(s.Config.Warmup+s.Config.Slots)
	flag := func(name string, value float64) string {
		return fmt.Sprintf(" --%s %s", name, show.Count(plan.RoundUpFinely(min(value, input.MaxSlots))))
	}
	loss, mostLoss := s.WorstFirst()[0].Loss()
	switch simulate := command("simulate", network, s.SlotTime); {
	case s.Verdict() != finding.Uncertain:
		return ""
	case finding.ObstacleTo(s.Model()) == finding.NoLastPhase:
		finite := model.Point{Network: network}.Changed(func(class *model.Point) {
			if class.Cutoff == model.Infinite && class.MaxAttempts == 0 {
				class.Cutoff = judgedCutoff
			}
		})
		return command("simulate", finite.Network, s.SlotTime)
	case s.Needs > 0, !s.Steady() && longer*horizon > plan.DefaultBudget:
		return simulate + flag("budget", max(s.Needs, longer*horizon))
	case s.Steady() && mostLoss >= finding.NotableLoss && s.Model().HasTimers():
		return simulate + flag("replications", min(input.MaxReplications, longer*float64(s.Replications)))
	case s.Steady() && mostLoss >= finding.NotableLoss:
		times := (mostLoss - loss) / (finding.NotableLoss - loss)
		return simulate + flag("slots", float64(s.Config.Slots*int64(s.Replications))/plan.Replications*min(longer*longer, longer*times*times))
	default:
		return simulate // with lengths that a pilot chooses
	}
}

// Command returns one that repeats a request of steady traffic.
func (r Request) Command(name string) string {
	words := []string{command(name, r.Network, r.SlotTime)}
	add := func(given bool, flag, value string) {
		if given {
			words = append(words, "--"+flag, value)
		}
	}
	add(r.Start != fastsim.Start{}, "start", r.Start.String())
	add(r.Goal().KeepWarmup, "warmup", show.Count(r.Warmup))
	add(r.Slots > 0, "slots", show.Count(r.Slots))
	add(r.Replications > 0 && !r.FewerWillDo, Replications.Name, fmt.Sprint(r.Replications))
	add(r.Precision > 0, Precision.Name, show.Exact(r.Precision))
	add(r.Budget > 0, "budget", show.Count(r.Budget))
	add(r.Estimator != "", Estimator.Name, string(r.Estimator))
	add(true, Seed.Name, fmt.Sprint(r.Seed))
	return strings.Join(words, " ")
}

var plainWord = regexp.MustCompile(`^[\w./:,%=+-]+$`)

// Quote returns a word as a shell must be given it.
func Quote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

func command(name string, network fastsim.Network, slot time.Duration) string {
	words := []string{"aloha", name}
	for _, p := range Network {
		if value := p.Get(model.Point{Network: network}); value != p.Default && (p.Shared || network.Classes.IsEmpty()) {
			words = append(words, "--"+p.Name, Quote(value))
		}
	}
	for _, class := range network.Classes.Texts() {
		words = append(words, "--class", Quote(class))
	}
	if slot > 0 {
		words = append(words, "--"+SlotTime.Name, shortDuration(slot))
	}
	return strings.Join(words, " ")
}

// shortDuration has one unit, where Duration.String may have several.
func shortDuration(d time.Duration) string {
	if d < time.Second {
		return strings.Replace(d.String(), "µ", "u", 1)
	}
	return show.Exact(d.Seconds()) + "s"
}
