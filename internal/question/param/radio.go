package param

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// radio works out the times of a preset from a payload and one more parameter.
type radio struct {
	setting     string // the name of that
	mostPayload int
	// times returns the seconds of each parameter in gives.
	gives []string
	times func(setting, payload int) []float64
	rule  string // in words
}

var (
	lora = radio{"sf", 255 - loraOverhead, []string{"airtime"}, loraTimes, "Semtech's formula at 125 kHz and a coding rate of 4/5, with 13 bytes beside the payload"}
	ofdm = radio{"data-rate", 4095 - ofdmOverhead, []string{"success-time", "collision-time"}, ofdmTimes, "the standard, for a frame with 36 bytes beside the payload, its ACK, a SIFS and a DIFS"}
)

// The bytes of a frame beside its payload.
const loraOverhead, ofdmOverhead, ackBytes = 13, 36, 14

// loraTimes follows Semtech's SX1276 data sheet: 8 preamble symbols, a header and a CRC, and low-rate optimization from SF11.
func loraTimes(sf, payload int) []float64 {
	bitsEach := 4 * sf
	if sf >= 11 {
		bitsEach -= 8
	}
	blocks := (8*(payload+loraOverhead) - 4*sf + 44 + bitsEach - 1) / bitsEach
	return []float64{(12.25 + 8 + 5*float64(blocks)) * float64(int(1)<<sf) / 125e3}
}

var ofdmRates = []int{6, 9, 12, 18, 24, 36, 48, 54}

// ofdmTimes follows IEEE 802.11a. The ACK has the highest mandatory rate that is not above the data's.
func ofdmTimes(rate, payload int) []float64 {
	const sifs, difs = 16, 34 // µs
	frame := func(bytes, rate int) int { return 20 + 4*((22+8*bytes+4*rate-1)/(4*rate)) }
	ackRate := 24
	for ackRate > rate {
		ackRate /= 2
	}
	data := frame(payload+ofdmOverhead, rate)
	return []float64{float64(data+sifs+frame(ackBytes, ackRate)+difs) * 1e-6, float64(data+difs) * 1e-6}
}

// seconds returns the times of a point.
func (r *radio) seconds(preset string, p model.Point) ([]float64, error) {
	setting, _ := model.Named(r.setting)
	value, _ := strconv.Atoi(setting.Get(p))
	needed := func(name, allowed string) error {
		return &input.Error{Field: "preset", Value: preset, Reason: "needs --" + name, Allowed: allowed}
	}
	switch payloads := fmt.Sprint("from 1 to ", r.mostPayload, " bytes"); {
	case value == 0:
		return nil, needed(r.setting, setting.Allowed)
	case r.setting == ofdm.setting && !slices.Contains(ofdmRates, value):
		return nil, &input.Error{Field: r.setting, Value: setting.Get(p), Reason: "is no rate of 802.11a", Allowed: setting.Allowed}
	case p.Payload == 0:
		return nil, needed("payload", payloads)
	case p.Payload > r.mostPayload:
		return nil, &input.Error{Field: "payload", Value: strconv.Itoa(p.Payload), Reason: "does not fit a frame of " + preset, Allowed: payloads}
	}
	return r.times(value, p.Payload), nil
}

// Airtime returns the seconds that the preset gives a point, or 0 if it gives none.
func (p Preset) Airtime(point model.Point) float64 {
	if p.radio != &lora {
		return 0
	} else if times, err := lora.seconds(p.Name, point); err == nil {
		return times[0]
	}
	return 0
}

// Derive gives a point those of the preset's times that it was not given, and clears its Radio.
func (p Preset) Derive(point *model.Point, given func(name string) bool, slotSeconds float64) error {
	for _, setting := range model.RadioParams {
		if text := setting.Get(*point); text != "" && (p.radio == nil || p.radio.setting != setting.Name) {
			return &input.Error{Field: setting.Name, Value: text, Reason: "has no meaning without its preset", Allowed: "with preset " + map[bool]string{true: "lorawan", false: "802.11a"}[setting.Name == lora.setting]}
		}
	}
	if p.radio == nil || !slices.ContainsFunc(p.radio.gives, func(name string) bool { return !given(name) }) {
		point.Radio = model.Radio{}
		return nil
	}
	times, err := p.radio.seconds(p.Name, *point)
	if err == nil && slotSeconds == 0 {
		err = &input.Error{Field: "preset", Value: p.Name, Reason: "needs a slot-time where a formula gives its " + p.radio.setting + " or payload", Allowed: "a duration"}
	}
	for i := 0; err == nil && i < len(times); i++ {
		if time, _ := model.Named(p.radio.gives[i]); !given(time.Name) {
			err = Read(time, point, strconv.FormatFloat(times[i], 'f', 9, 64)+"s", slotSeconds)
		}
	}
	point.Radio = model.Radio{}
	return err
}
