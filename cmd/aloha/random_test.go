package main

import (
	"flag"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/burst"
	"github.com/alohabench/alohabench/internal/question/simulate"
	"github.com/alohabench/alohabench/internal/render/wording"
	"github.com/alohabench/alohabench/internal/testkit"
)

var draws = flag.Int("draws", 150, "the number of random networks to try")

// Every network is valid, so each command must answer, on one page, with a first line that its own table bears out.
func TestRandomNetworksGetAnAnswerThatFitsThePageAndTheTable(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	for number := range *draws {
		t.Run(strconv.Itoa(number), func(t *testing.T) {
			draw := newNetworkDraw(number)
			if draw.IntN(8) == 0 {
				tryRandomBurst(t, draw)
			} else {
				tryRandomSteadyTraffic(t, draw)
			}
		})
	}
}

// printsShortAnswer checks the page of a run. Its answer and its table have 32 lines, and the notes that a very
// short run piles up below them may fill the page. Each further class adds a sentence, a label and notes.
func printsShortAnswer(t *testing.T, line string, classes int) string {
	t.Helper()
	t.Log(line)
	ofClasses := 14 * (classes - 1)
	page := printsOnePage(t, line, 45+ofClasses)
	t.Log(page)
	beforeNotes, _, _ := strings.Cut(page, "\nNote: ")
	fitsThePage(t, line, beforeNotes, 32+ofClasses)
	return page
}

func tryRandomSteadyTraffic(t *testing.T, draw networkDraw) {
	t.Helper()
	network, classes := draw.network(draw.steadyTraffic)
	settings := draw.runSettings()
	if strings.Contains(network, "saturated") {
		settings = strings.Replace(settings, " --delays", "", 1) // Packets that never arrive have no delay.
	} else if !strings.Contains(settings, "--delays") || classes == 1 {
		settings += draw.sometimes(4, " --start backlog:1", " --start saturated")
	}
	if strings.Contains(network, "periodic") && !strings.Contains(settings, "--replications") {
		settings += " --replications 16" // The pilot would choose up to a thousand, for their offsets.
	}
	if classes == 1 {
		printsOnePage(t, "analyze"+network, 40)
	}
	line := "simulate --budget 1e4" + network + settings
	page := printsShortAnswer(t, line, classes)
	result := decode[simulate.Result](t, line)

	answer := newFirstLine(t, page, result.Verdict, result.Metrics, result.Classes)
	answer.checkSteady(result.Run)
	if strings.Contains(oneLine(page), "nodes lose every packet") {
		assert.Positive(t, float64(result.Metrics[measure.LossFraction].Mean))
	}
}

func tryRandomBurst(t *testing.T, draw networkDraw) {
	t.Helper()
	network, classes := draw.network(func(int) string { return "" })
	line := "burst --budget 1e4 --replications " + draw.pick("1", "4", "16") + network +
		draw.sometimes(2, " --over 10", " --over 2000 --shape beta:3,4")
	page := printsShortAnswer(t, line, classes)
	result := decode[burst.Result](t, line)

	answer := newFirstLine(t, page, result.Verdict, result.Metrics, result.Classes)
	losesNotably := func(own question.Metrics) bool { return own[measure.DeliveredFraction].Mean <= 0.99 }
	assert.Equal(t, result.Drained, result.Verdict != finding.Jammed && result.Verdict != finding.NotDrained)
	if result.Verdict == finding.Delivered || result.Verdict == finding.Lossy {
		assert.Equal(t, result.Verdict == finding.Lossy, slices.ContainsFunc(answer.tables, losesNotably))
	}
}

// firstLine is the first line of an answer, with the tables that it must agree with.
type firstLine struct {
	t      *testing.T
	text   string
	tables []question.Metrics // of each class, or of a network that has none
}

func newFirstLine(
	t *testing.T, page string, verdict finding.Verdict, whole question.Metrics, classes []question.Class,
) firstLine {
	t.Helper()
	text, _, _ := strings.Cut(oneLine(page), ". ")
	assert.True(t, strings.HasPrefix(text, wording.Word(verdict)+": "), "the text and the JSON have one verdict")
	assert.NotRegexp(t, `NaN|Inf\b|%!`, page)

	line := firstLine{t: t, text: text}
	for _, class := range classes {
		line.tables = append(line.tables, class.Metrics)
	}
	if line.tables == nil {
		line.tables = []question.Metrics{whole}
	}
	return line
}

func (f firstLine) says(words string) bool { return strings.Contains(f.text, words) }

func (f firstLine) checkSteady(run question.Run) {
	network := run.Config.Point.Model()
	switch run.Verdict {
	case finding.Safe:
		f.checkSafe(run, network)
	case finding.Lossy:
		isLossy := func(own question.Metrics) bool { return !(own[measure.LossFraction].Low < 0.01) }
		assert.True(f.t, run.Jams != nil || slices.ContainsFunc(f.tables, isLossy), "some loss is surely over 1%")
	case finding.Uncertain:
		assert.NotNil(f.t, run.DecideCommand)
	case finding.Saturated:
		assert.True(f.t, network.IsSaturated())
	}
	f.checkLoss(run)
	f.checkAge(run)
	f.checkFailure(run, network)
	f.checkJams(run, network)
}

func (f firstLine) checkSafe(run question.Run, network model.Model) {
	require.NotNil(f.t, run.Recovers)
	assert.True(f.t, *run.Recovers || f.says("no slot to spare"))
	assert.True(f.t, run.State == finding.Stationary || run.Jams != nil, run.State)
	for index, class := range network.AllClasses() {
		if class.IsSaturated() {
			continue
		}
		// A figure that a run could not measure is NaN, and contradicts nothing.
		lossMayBeNotable := f.tables[index][measure.LossFraction].High >= 0.01
		assert.False(f.t, lossMayBeNotable, "no loss may reach 1%")
		// The packets that a run delivers are a Poisson count, or more regular than one.
		expected := class.Traffic.Load * float64(run.Config.Settings.Slots*int64(run.Config.Settings.Replications))
		least := 0.99 - 5/math.Sqrt(expected)
		fallsShort := float64(f.tables[index][measure.Throughput].Mean) < least*class.Traffic.Load
		assert.False(f.t, fallsShort, "the load is carried")
	}
}

var statedLoss = regexp.MustCompile(`loses ([\d.e-]+)% of its packets`)

// checkLoss compares what the first line says of losses with the tables.
func (f firstLine) checkLoss(run question.Run) {
	if stated := statedLoss.FindStringSubmatch(f.text); stated != nil && run.Jams == nil {
		share := number(f.t, stated[1]) / 100
		isStated := func(own question.Metrics) bool {
			return math.Abs(float64(own[measure.LossFraction].Mean)-share) <= 0.05*share
		}
		assert.True(f.t, slices.ContainsFunc(f.tables, isStated), "the table has the loss that is stated")
	}
	if f.says("works") && len(f.tables) == 1 {
		lossIsNotable := f.tables[0][measure.LossFraction].Low >= 0.01
		assert.False(f.t, lossIsNotable, "a network that works loses under 1%")
	}
}

// checkAge asks that the answer give the age if the run measured it, and say so if it has no steady value.
func (f firstLine) checkAge(run question.Run) {
	age, measured := run.Metrics[measure.MeanAge]
	if !measured || math.IsNaN(float64(age.Mean)) || len(f.tables) > 1 {
		return
	}
	assert.Contains(f.t, run.Answer, "mean age")
	assert.Equal(f.t, age.Drifts, strings.Contains(run.Answer, "so far, with no steady value"))
}

// checkFailure asks for the evidence behind each word that says how a network fails.
func (f firstLine) checkFailure(run question.Run, network model.Model) {
	if f.says("collapsed") {
		assert.Positive(f.t, run.CollapsedReplications)
	}
	if f.says("does not carry its load") {
		assert.Positive(f.t, float64(run.BacklogGrowth))
	}
	if f.says("never recovers") || f.says("stays jammed") {
		assert.Equal(f.t, new(false), run.Recovers)
	}
	if f.says("never recovers") && network.Buffer > 0 {
		assert.Zero(f.t, run.Backlogged[measure.Throughput].High, "only a deadlock keeps finite buffers full for ever")
	}
}

// checkJams asks that jams have retries to sustain them, and show in a run that should have met many.
func (f firstLine) checkJams(run question.Run, network model.Model) {
	if run.Jams == nil {
		return
	}
	assert.NotEqual(f.t, 1, network.MaxAttempts)
	slots := float64(run.Config.Settings.Slots * int64(run.Config.Settings.Replications))
	if slots/(run.Jams.Every+run.Jams.Slots) >= 20 && run.CollapsedReplications == 0 {
		showsJams := func(own question.Metrics) bool { return !(float64(own[measure.LossFraction].High) < run.Jams.Loss/10) }
		assert.True(f.t, slices.ContainsFunc(f.tables, showsJams))
	}
}
