package param

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// radio works out the times of a preset from the payload and from one parameter that sets the bit rate.
type radio struct {
	presetName      string
	rateParam       string // the name of the parameter that sets the bit rate
	rates           []int  // the values that it may have
	maxPayloadBytes int
	timeParams      []string // the names of the times that are worked out
	// seconds returns the value of each of timeParams.
	seconds func(rate, payloadBytes int) []float64
	source  string // where the times come from, in words
}

// ofdmOverheadBytes is what a frame has beside its payload.
const ofdmOverheadBytes = 36

var ofdm = radio{
	presetName:      "802.11a",
	rateParam:       "data-rate",
	rates:           []int{6, 9, 12, 18, 24, 36, 48, 54},
	maxPayloadBytes: 2304, // the standard's largest MSDU
	timeParams:      []string{"success-time", "collision-time"},
	seconds:         ofdmSeconds,
	source:          "the standard, for a frame with 36 bytes beside the payload, its ACK, a SIFS and a DIFS",
}

func divideRoundingUp(dividend, divisor int) int { return (dividend + divisor - 1) / divisor }

// ofdmSeconds returns the lengths of a success and of a collision in IEEE 802.11a.
func ofdmSeconds(megabitsPerSecond, payloadBytes int) []float64 {
	const (
		sifsMicros = 16
		difsMicros = 34
		ackBytes   = 14
	)
	// The ACK has the highest mandatory rate, of 24, 12 and 6, that is not above the data's.
	ackRate := 24
	for ackRate > megabitsPerSecond {
		ackRate /= 2
	}
	dataMicros := ofdmFrameMicros(payloadBytes+ofdmOverheadBytes, megabitsPerSecond)
	successMicros := dataMicros + sifsMicros + ofdmFrameMicros(ackBytes, ackRate) + difsMicros
	collisionMicros := dataMicros + difsMicros
	return []float64{float64(successMicros) * 1e-6, float64(collisionMicros) * 1e-6}
}

func ofdmFrameMicros(frameBytes, megabitsPerSecond int) int {
	const (
		preambleMicros     = 20
		symbolMicros       = 4
		serviceAndTailBits = 22
	)
	symbols := divideRoundingUp(serviceAndTailBits+8*frameBytes, symbolMicros*megabitsPerSecond)
	return preambleMicros + symbolMicros*symbols
}

// secondsAt returns the times of a point. It refuses a rate that the radio cannot have, and a missing payload.
func (r *radio) secondsAt(point model.Point) ([]float64, error) {
	rateParam, _ := model.ParamNamed(r.rateParam)
	rateText := rateParam.Get(point)
	rate, _ := strconv.Atoi(rateText) // a rate that was left out is zero
	switch {
	case rate == 0:
		return nil, r.refuseWithoutRate()
	case !slices.Contains(r.rates, rate):
		reason := "is no rate of " + r.presetName
		return nil, &input.Error{Field: r.rateParam, Value: rateText, Reason: reason, Allowed: rateParam.Allowed}
	case point.Payload == 0:
		return nil, r.refuse("needs --payload", r.payloads())
	}
	return r.seconds(rate, point.Payload), nil
}

func (r *radio) payloads() string { return fmt.Sprint("from 1 to ", r.maxPayloadBytes, " bytes") }

// worksOutTimes reports whether some time is left for the radio to work out. A nil radio works out none.
func (r *radio) worksOutTimes(isGiven func(name string) bool) bool {
	return r != nil && slices.ContainsFunc(r.timeParams, func(name string) bool { return !isGiven(name) })
}

// CheckRadioKeys refuses a preset that lacks what it works out its times from. Those times may set the
// length of a slot, so this check must come before any duration is read.
// textOf returns the text of a key, or "" if the key is not given.
func (p Preset) CheckRadioKeys(textOf func(name string) string) error {
	if err := cmp.Or(p.checkRateParams(textOf), p.checkCellKeys(textOf)); err != nil {
		return err
	}
	isGiven := func(name string) bool { return textOf(name) != "" }
	switch {
	case !p.radio.worksOutTimes(isGiven):
		return nil
	case !isGiven(p.radio.rateParam):
		return p.radio.refuseWithoutRate()
	case !isGiven("payload"):
		return p.radio.refuse("needs --payload", p.radio.payloads())
	}
	return nil
}

// CheckPayload refuses a payload that does not suit the preset of a network, or the preset of one of its classes.
// A preset that is only a backoff rule would send any payload in one slot, and so give an absurd bit rate.
func (p Preset) CheckPayload(ofClass Preset, payloadBytes int, isGiven func(name string) bool) error {
	refusal := &input.Error{Field: "payload", Value: strconv.Itoa(payloadBytes)}
	nearest := cmp.Or(ofClass, p)
	hasLength := p.radio != nil || p.IsCell() || isGiven("airtime") || isGiven("success-time")
	switch {
	case p.radio.worksOutTimes(isGiven) && payloadBytes > p.radio.maxPayloadBytes:
		refusal.Reason = "does not fit a frame of " + p.Name
		refusal.Allowed = p.radio.payloads()
	case nearest.isOnlyBackoff && payloadBytes > 0 && !hasLength:
		refusal.Reason = "preset " + nearest.Name + " is only a backoff rule, and sends any packet in one slot"
		refusal.Allowed = "with --preset 802.11a, or with a packet's length as --success-time or --airtime"
	default:
		return nil
	}
	return refusal
}

func (r *radio) refuseWithoutRate() error {
	rateParam, _ := model.ParamNamed(r.rateParam)
	return r.refuse("needs --"+r.rateParam, rateParam.Allowed)
}

func (r *radio) refuse(reason, allowed string) error {
	return &input.Error{Field: "preset", Value: r.presetName, Reason: reason, Allowed: allowed}
}

// Derive gives a point each of the preset's times that the user did not give. It then clears the
// point's Radio, which has served its purpose.
func (p Preset) Derive(point *model.Point, isGiven func(name string) bool, slotSeconds float64) error {
	textOf := func(name string) string {
		rateParam, _ := model.ParamNamed(name)
		return rateParam.Get(*point)
	}
	if err := p.checkRateParams(textOf); err != nil {
		return err
	}
	if p.radio != nil {
		if err := p.radio.setTimes(point, isGiven, slotSeconds); err != nil {
			return err
		}
	}
	point.Radio = model.Radio{}
	return nil
}

// checkRateParams refuses a data rate without its preset.
func (p Preset) checkRateParams(textOf func(name string) string) error {
	if text := textOf(ofdm.rateParam); text != "" && p.radio != &ofdm {
		return &input.Error{
			Field:   ofdm.rateParam,
			Value:   text,
			Reason:  "has no meaning without its preset",
			Allowed: "with preset " + ofdm.presetName,
		}
	}
	return nil
}

func (r *radio) setTimes(point *model.Point, isGiven func(name string) bool, slotSeconds float64) error {
	if !r.worksOutTimes(isGiven) {
		return nil
	}
	seconds, err := r.secondsAt(*point)
	if err != nil {
		return err
	}
	if slotSeconds == 0 {
		return r.refuse("needs a slot-time where a formula gives its "+r.rateParam+" or payload", "a duration")
	}
	for i, name := range r.timeParams {
		if isGiven(name) {
			continue
		}
		timeParam, _ := model.ParamNamed(name)
		toNanoseconds := strconv.FormatFloat(seconds[i], 'f', 9, 64) + "s"
		if err := Read(timeParam, point, toNanoseconds, slotSeconds); err != nil {
			return err
		}
	}
	return nil
}
