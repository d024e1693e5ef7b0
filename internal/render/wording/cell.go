package wording

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// From a share delivered of nearOne on, what is lost says more than what arrives.
const nearOne = 0.9

// cell words a run of steady traffic in a LoRaWAN cell. It speaks of devices, hours and kilometres, and never of slots.
type cell struct{ finding.Summary }

// newCell gives the summary the length of its cell's slot, which a caller of the library need not have done.
func newCell(summary finding.Summary) cell {
	summary.SlotTime = durationOf(cellSlotSeconds(summary))
	return cell{summary}
}

func (c cell) heading() string { return c.headline() }

func (c cell) headline() string {
	verdict := c.Verdict()
	var why string
	switch verdict {
	case finding.Unsafe:
		why = c.whyUnsafe()
	case finding.NotSettled:
		why = "the run did not reach a steady state"
	case finding.Saturated:
		why = "every device always has a packet; " + c.whatArrives(", ")
	case finding.Lossy:
		why = c.whyLossy()
	case finding.Uncertain:
		why = c.whatArrivesDespiteFlaws() + "; " + c.whyUncertain()
	default:
		why = c.whatArrivesDespiteFlaws()
	}
	if lead := mostOutOfRange(c.Summary); lead != "" {
		if verdict == finding.Lossy {
			why = c.whatArrives(", ")
		}
		why = lead + "; " + why
	}
	if late, isLate := worstLateness(c.Summary); isLate && verdict != finding.Unsafe {
		why += "; " + late.onlyOnTime()
	}
	return Word(verdict) + ": " + why + "."
}

// whatArrives gives the share delivered: of all packets, of those at the edge, and of those of the class that loses
// most. The share at the edge comes after a given link, such as a comma.
func (c cell) whatArrives(beforeEdge string) string {
	if math.IsNaN(c.DeliveredShare()) {
		return "no packet was sent"
	}
	clause := deliveredText(c.DeliveredShare()) + " of packets arrive"
	if edge, isPlaced := c.Metrics[measure.EdgeLossFraction]; isPlaced && !math.IsNaN(edge.Mean) {
		clause += beforeEdge + deliveredText(1-edge.Mean) + " at the edge"
	}
	if worst := c.LossiestClass(); worst.Name != "" && 1-worst.DeliveredShare() >= finding.NotableLoss {
		clause += ", " + deliveredText(worst.DeliveredShare()) + " in class " + worst.Name
	}
	return clause
}

// whatArrivesDespiteFlaws is whatArrives for a cell whose overall loss is slight. It adds who fares badly all the same.
func (c cell) whatArrivesDespiteFlaws() string {
	clause, link := c.whatArrives(", "), ", but "
	if c.HasWeakEdge() {
		clause, link = c.whatArrives(", but only "), ", and "
	}
	if unreachable := c.unreachableDevices(); unreachable > 0 {
		return clause + link + devicesOutOfRange(unreachable)
	}
	if starved := c.starvedDevices(); starved > 0 {
		return clause + link + devicesLoseAll(starved)
	}
	if _, slowdown := c.SlowAftermath(); slowdown > 0 {
		return clause + link + "an outage leaves it " + show.Brief(slowdown) + " times as slow"
	}
	return clause
}

// whyLossy names what is lost, what is not acknowledged, or both.
func (c cell) whyLossy() string {
	losesNotably := func(class finding.Summary) bool { return class.LeastLoss() >= finding.NotableLoss }
	lacksAcks := slices.ContainsFunc(c.EachClass(), finding.Summary.LacksAcknowledgements)
	if lacksAcks && !slices.ContainsFunc(c.EachClass(), losesNotably) {
		return c.whatArrives(", ") + ", but " + c.fewAcknowledged()
	}
	why := c.whatArrives(", ") + mainCauseClause(c.Summary)
	if lacksAcks {
		why += ", and " + c.fewAcknowledged()
	}
	return why
}

// fewAcknowledged gives the share acknowledged in the class where that is least, and blames the downlink if it is full.
func (c cell) fewAcknowledged() string {
	worst := c.Summary
	for _, class := range c.EachClass() {
		isWorse := class.Metrics[measure.AckedFraction].Mean <= worst.Metrics[measure.AckedFraction].Mean
		if class.LacksAcknowledgements() && (isWorse || worst.Name == "") {
			worst = class
		}
	}
	share := deliveredText(worst.Metrics[measure.AckedFraction].Mean)
	switch {
	case worst.Name != "":
		share += " of class " + worst.Name
	case worst.Model().Devices.Confirmed < worst.Config.Nodes || worst.LeastLoss() >= finding.NotableLoss:
		share += " of confirmed packets"
	}
	if worst.DownlinkIsFull() {
		return "the downlink can acknowledge only " + share
	}
	return "acknowledgements reach only " + share
}

func (c cell) whyUncertain() string {
	worst := c.WorstFirst()[0]
	_, mostLoss := worst.Loss()
	_, _, most := worst.WorstLoss()
	switch {
	case !worst.LossIsInDoubt() || !worst.IsSteady():
		return steady{worst}.whyUncertain().about(steady{worst}.subject())
	case most > mostLoss:
		return fmt.Sprintf("up to %s of confirmed packets may go unacknowledged, or under 1%%", show.Percent(most))
	}
	return steady{worst}.subject() + " " + doubtfulLoss(worst)
}

// whyUnsafe puts a cause before its effects, as [steady.whyUnsafe] does.
func (c cell) whyUnsafe() string {
	for _, class := range c.EachClass() {
		if _, sf := class.Model().OutrunningDevices(); sf != 0 && class.Config.Buffer == 0 {
			return outrunClause(class, sf)
		}
	}
	var why string
	switch worst := c.WorstFirst()[0]; {
	case c.InJam():
		why = "retries jam it: " + c.whatArrives(", ")
	case c.FallsBehind():
		why = "retries leave some devices" + ofClass(c.Class) + " ever further behind; " + c.whatArrives(", ")
	default:
		why = steady{worst}.whyUnsafe().about(steady{worst}.subject())
	}
	if c.DownlinkIsFull() && slices.ContainsFunc(c.EachClass(), finding.Summary.LacksAcknowledgements) {
		why += ", and " + c.fewAcknowledged()
	}
	return why
}

// outrunClause says that the devices of a class, from some spreading factor up, get packets faster than they may send.
func outrunClause(class finding.Summary, sf int) string {
	devices := class.Model().Devices
	silence := devices.Silence[sf-lorawan.LowestSF]
	limit := "duty cycle, which allows"
	if silence <= devices.Windows[1] {
		limit = "receive windows, which allow"
	}
	who := fmt.Sprint("devices", ofClass(class.Name), " at SF", sf)
	if _, highest := devices.SFRange(); highest > sf {
		who += " and above"
	}
	interval := steady{class}.shortTime(devices.Airtime[sf-lorawan.LowestSF] + silence)
	return fmt.Sprintf("%s outrun their %s one attempt in %s", who, limit, interval)
}

func ofClass(name string) string {
	if name == "" {
		return ""
	}
	return " of class " + name
}

func (c cell) details() string {
	return joinSentences(
		c.describeRun(),
		c.describeClasses(),
		describeFailures(c.Summary),
		c.describeDownlink(),
		c.describeStarved(),
		c.describeRecovery(),
		c.advice(),
	)
}

// describeRun says how many packets arrive in an hour, and in what way the run was not steady.
func (c cell) describeRun() string {
	network := c.Model()
	arriving := c.perHour(c.Metrics[measure.Throughput].Mean)
	sentence := fmt.Sprintf("Of %s packets an hour, %s arrive", c.perHour(network.Traffic.Load), arriving)
	switch {
	case network.AnyClass(model.Class.IsSaturated):
		sentence = fmt.Sprintf("In all, %s packets arrive in an hour", arriving)
	case c.DeliveredShare() == 1 && c.IsSteady():
		sentence = fmt.Sprintf("Of %s packets an hour, it lost none in this run", c.perHour(network.Traffic.Load))
	case c.DeliveredShare() > nearOne && c.IsSteady():
		lost := c.perHour(network.Traffic.Load * (1 - c.DeliveredShare()))
		sentence = fmt.Sprintf("Of %s packets an hour, it loses %s", c.perHour(network.Traffic.Load), lost)
	}
	switch c.State() {
	case finding.Split:
		return fmt.Sprintf("%s, in the %d replications that did not collapse.", sentence, c.KeptReplications())
	case finding.Growing:
		if !(c.Growth > 0) {
			return sentence + ", and some devices' queues can grow without limit."
		}
		return fmt.Sprintf("%s, and the devices' queues grow by %s.", sentence, c.perHour(c.Growth))
	case finding.Settling:
		if c.FallsBehind() {
			return sentence + ", and the devices' queues grow."
		}
		return sentence + ", but the figures were still moving; the warm-up is too short."
	case finding.Unbounded:
		return sentence + ", but backlog and delay have no finite mean."
	}
	return sentence + steady(c).deadlineClause() + "."
}

// describeClasses gives the loss of each class, if the classes are few.
func (c cell) describeClasses() string {
	classes := c.EachClass()
	if c.Config.Classes.IsEmpty() || len(classes) > mostDescribed || c.DeliveredShare() == 1 {
		return ""
	}
	var clauses []string
	for _, class := range classes {
		if delivered := class.DeliveredShare(); !math.IsNaN(delivered) {
			clauses = append(clauses, fmt.Sprintf("class %s loses %s", class.Name, show.Share(1-delivered)))
		}
	}
	return sentenceOf(clauses)
}

// describeDownlink sets the acknowledgements that the gateways send beside those that are asked for.
func (c cell) describeDownlink() string {
	acked, isConfirmed := c.Metrics[measure.AckedFraction]
	if !isConfirmed || math.IsNaN(acked.Mean) {
		return ""
	}
	network := c.Model()
	isShort := slices.ContainsFunc(c.EachClass(), finding.Summary.LacksAcknowledgements)
	if !isShort || !c.DownlinkIsFull() || network.AnyClass(model.Class.IsSaturated) {
		return describeAcknowledged(acked.Mean)
	}
	asked := network.SumOverClasses(func(class model.Model) float64 {
		return class.Traffic.Load * float64(class.Devices.Confirmed) / float64(class.Nodes)
	})
	return fmt.Sprintf(
		"Devices need %s acknowledgements an hour, and %s.",
		c.perHour(asked),
		unansweredClause(c.Summary),
	)
}

func (c cell) describeStarved() string {
	var sentences []string
	isInHeadline := mostOutOfRange(c.Summary) != ""
	if unreachable := c.unreachableDevices(); unreachable > 0 && c.Verdict().IsAFailure() && !isInHeadline {
		sentences = append(sentences, sentenceOf([]string{devicesOutOfRange(unreachable)}))
	}
	const notableShare = 0.001 // of the devices, in a cell that has graver faults
	starved := c.starvedDevices()
	if starved > 0 && (!c.Verdict().IsAFailure() || starved >= notableShare*float64(c.Config.Nodes)) {
		sentences = append(
			sentences,
			"As timers keep meeting, "+devicesLoseAll(starved)+"; more --jitter would spread that loss.",
		)
	}
	return joinSentences(sentences...)
}

// describeRecovery says what a backlog does. It is empty for a cell that retries nothing, and so simply clears one.
func (c cell) describeRecovery() string {
	switch {
	case c.Model().IsSaturated(), c.Exact && c.KnownToRecover():
		return ""
	case c.FallsBehind() && c.Exact:
		return "The slowest devices can never catch up, whatever the others do."
	case c.FallsBehind() && c.MainCause() == finding.OutOfRange && c.unreachableDevices() > 0:
		return "A confirmed device that is out of range makes every retry, and so cannot keep up with its packets."
	case c.FallsBehind():
		return "The slowest devices cannot catch up, since each retry must wait until they may send again."
	case c.KnownNotToRecover() && c.Lasted > 0:
		return "After a backlog it stays jammed for " + roughTime(c.Summary, c.Lasted) + " or more."
	case c.KnownNotToRecover():
		return "It does not recover from a deep backlog."
	case c.Jams != nil:
		return steady(c).describeJams()
	case c.Comeback != nil:
		return "It recovers from a backlog in about " + roughTime(c.Summary, c.Comeback.Slots) + "."
	case c.KnownToRecover():
		return "It recovers from a backlog."
	}
	return "Whether it recovers from a backlog is not known."
}

// advice names the changes that would mend what is most wrong. It is empty if nothing is.
func (c cell) advice() string {
	lacksAcks := slices.ContainsFunc(c.EachClass(), finding.Summary.LacksAcknowledgements)
	switch {
	case mostOutOfRange(c.Summary) != "":
		return joinSentences("Check the places of the devices and the gateways.", adviceOnLoss(c.Summary))
	case c.FallsBehind() && c.Exact:
		return wouldHelp(c.Summary, "fewer packets", "a smaller payload", lowerSF(c.Summary))
	case c.MainCause() == finding.OutOfRange:
		return adviceOnLoss(c.Summary)
	case lacksAcks && c.DownlinkIsFull(), c.Verdict() == finding.Unsafe:
		return wouldHelp(c.Summary, "fewer confirmed packets", "a lower retry limit", moreGateways)
	case c.Verdict() == finding.Lossy, c.HasWeakEdge(), c.unreachableDevices() > 0:
		return adviceOnLoss(c.Summary)
	}
	return ""
}

// unreachableDevices returns how many devices are out of range in a deployment, on average.
func (c cell) unreachableDevices() float64 {
	return c.Metrics[measure.UnreachableShare].Mean * float64(c.Model().Nodes)
}

func (c cell) starvedDevices() (devices float64) {
	for _, class := range c.EachClass() {
		devices += class.StarvedDevices()
	}
	return devices
}

// perHour writes a rate per slot as so many in an hour.
func (c cell) perHour(perSlot float64) string { return show.Rough(perSlot / c.SlotTime.Hours()) }

// devicesOutOfRange says that a mean number of devices is out of range.
func devicesOutOfRange(devices float64) string {
	const roundsToOne = 0.95
	switch {
	case devices < roundsToOne:
		return "some deployments have a device out of range"
	case math.Round(devices) == 1:
		return "1 device is out of range"
	}
	return devicesText(devices) + " are out of range"
}

// devicesLoseAll says that a mean number of devices, which is at least 1, loses every packet.
func devicesLoseAll(devices float64) string {
	if math.Round(devices) == 1 {
		return "1 device loses every packet"
	}
	return devicesText(devices) + " lose every packet"
}

// devicesText writes a mean number of devices, which is at least 1.
func devicesText(devices float64) string {
	return counted(show.Round(math.Round(devices), 3), "device")
}

// deliveredText writes a share that may be near 1, with the digits that tell its complement from the threshold of 1%.
func deliveredText(share float64) string {
	const mostShown = 0.99999
	if share < nearOne || share > mostShown {
		return show.Share(share)
	}
	missing := show.Round(1-share, 2)
	if missing == finding.NotableLoss {
		missing = show.Round(1-share, 3)
	}
	return show.Value(100*(1-missing)) + "%"
}

// joinSentences puts spaces between the sentences that are not empty.
func joinSentences(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" }), " ")
}

// sentenceOf makes one sentence of some clauses. It is empty if there are none.
func sentenceOf(clauses []string) string {
	if len(clauses) == 0 {
		return ""
	}
	text := listOf(clauses, ", and ")
	return strings.ToUpper(text[:1]) + text[1:] + "."
}

// listOf puts commas between some items, and a given link before the last.
func listOf(items []string, lastLink string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + lastLink + items[last]
}
