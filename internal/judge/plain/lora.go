package plain

import "math"

// This file has the facts of LoRa and of LoRaWAN's regions. It repeats what the model knows on purpose, so that a wrong
// table there shows as a disagreement.

const (
	lowestSF  = 7
	highestSF = 12

	frameOverhead    = 13 // the bytes of an uplink beside its payload
	ackBytes         = 12
	joinRequestBytes = 23
	joinAnswerBytes  = 17
)

// region holds the rules that differ between the parts of the world.
type region struct {
	mostPayload []int   // in bytes, for each spreading factor that the region allows, from SF7
	txPower     float64 // of a device, in dBm
	downlinkKHz int
	// gatewayDutyCycle is the share of the time for which a gateway may send, in the band of each receive window.
	gatewayDutyCycle [2]float64
}

var regions = map[string]region{
	"eu868": {
		mostPayload:      []int{242, 242, 115, 51, 51, 51},
		txPower:          14,
		downlinkKHz:      125,
		gatewayDutyCycle: [2]float64{0.01, 0.1},
	},
	"us915": {
		mostPayload:      []int{242, 125, 53, 11},
		txPower:          20,
		downlinkKHz:      500,
		gatewayDutyCycle: [2]float64{1, 1},
	},
}

// slowestSF returns the highest spreading factor that can carry a payload, which must fit at SF7.
func (r region) slowestSF(payloadBytes int) int {
	sf := lowestSF + len(r.mostPayload) - 1
	for r.mostPayload[sf-lowestSF] < payloadBytes {
		sf--
	}
	return sf
}

// leastRatioDB says by how many dB a packet's energy must exceed the energy that overlaps it. A row is for the packet's
// own spreading factor, and a column is for that of the overlapping packets. Both begin with SF7.
var leastRatioDB = [][]float64{
	{6, -16, -18, -19, -19, -20},
	{-24, 6, -20, -22, -22, -22},
	{-27, -27, 6, -23, -25, -25},
	{-30, -30, -30, 6, -26, -28},
	{-33, -33, -33, -33, 6, -29},
	{-36, -36, -36, -36, -36, 6},
}

// sensitivityDBm returns the least power at which a gateway can receive a packet.
func sensitivityDBm(sf, bandwidthKHz int) float64 {
	doublings := math.Log2(float64(bandwidthKHz) / 125)
	return -130 - 2.5*float64(sf-lowestSF) + 3*doublings
}

// loraFrame is one transmission, with 8 symbols of preamble and an explicit header.
type loraFrame struct {
	sf           int
	bandwidthKHz int
	codingRate   int // from 5 for 4/5, to 8 for 4/8
	bytes        int
	hasCRC       bool
}

// seconds returns the frame's time on the air, by counting its symbols.
//
// The preamble is followed by 4.25 symbols of synchronisation, and by 8 that carry 4·(SF − 2) bits. The other bits go
// in blocks, each of which has as many symbols as the coding rate's denominator. A block carries 4·SF bits, or
// 4·(SF − 2) if a symbol lasts over 16 ms.
func (f loraFrame) seconds() float64 {
	const headerBits, crcBits = 20, 16
	symbolSeconds := float64(int(1)<<f.sf) / float64(1000*f.bandwidthKHz)
	bitsPerBlock := 4 * f.sf
	if symbolSeconds > 0.016 {
		bitsPerBlock = 4 * (f.sf - 2)
	}
	bits := headerBits + 8*f.bytes
	if f.hasCRC {
		bits += crcBits
	}
	symbols := 8 + 4.25 + 8
	for bits -= 4 * (f.sf - 2); bits > 0; bits -= bitsPerBlock {
		symbols += float64(f.codingRate)
	}
	return symbols * symbolSeconds
}
