package lorawan

import "math/bits"

// The spreading factors, and how many there are.
const (
	LowestSF  = 7
	HighestSF = 12
	Factors   = HighestSF - LowestSF + 1
)

// BySF has a value for each spreading factor, at the index sf − LowestSF.
type BySF [Factors]float64

// The settings that LoRaWAN uses unless it is told otherwise.
const (
	UsualBandwidth  = 125 // in kHz
	UsualCodingRate = 5   // stands for 4/5
)

// Modulation is how a frame is sent.
type Modulation struct {
	SF         int
	Bandwidth  int // in kHz: 125, 250 or 500
	CodingRate int // the bits that are sent for every four bits of data, from 5 to 8
}

// UplinkSeconds returns the airtime of a device's frame, which has a CRC.
func (m Modulation) UplinkSeconds(frameBytes int) float64 {
	const crcBits = 16
	return m.seconds(8*frameBytes + crcBits)
}

// DownlinkSeconds returns the airtime of a gateway's frame, which has no CRC.
func (m Modulation) DownlinkSeconds(frameBytes int) float64 { return m.seconds(8 * frameBytes) }

// seconds returns an airtime by Semtech's SX1276 data sheet, for 8 preamble symbols and an explicit header.
func (m Modulation) seconds(frameBits int) float64 {
	const (
		preambleSymbols = 12.25
		headerSymbols   = 8
		headerBits      = 28
		// Symbols that are longer than this carry two bits fewer, which the data sheet calls low-rate optimization.
		longestPlainSymbolMillis = 16
	)
	chipsPerSymbol := 1 << m.SF
	bitsPerSymbol := m.SF
	if chipsPerSymbol > longestPlainSymbolMillis*m.Bandwidth {
		bitsPerSymbol -= 2
	}
	bitsPerBlock := 4 * bitsPerSymbol
	blocks := (frameBits + headerBits - 4*m.SF + bitsPerBlock - 1) / bitsPerBlock
	symbols := preambleSymbols + headerSymbols + float64(blocks*m.CodingRate)
	return symbols * float64(chipsPerSymbol) / float64(1000*m.Bandwidth)
}

// Sensitivity returns the weakest power, in dBm, at which a gateway receives each spreading factor.
func Sensitivity(bandwidthKHz int) BySF {
	const (
		atLowestSF    = -130
		gainPerSF     = 2.5
		lossPerOctave = 3
	)
	doublings := bits.Len(uint(bandwidthKHz/UsualBandwidth)) - 1
	var sensitivity BySF
	for i := range sensitivity {
		sensitivity[i] = atLowestSF - gainPerSF*float64(i) + lossPerOctave*float64(doublings)
	}
	return sensitivity
}

// LeastRatioDB has the ratio, in dB, by which the energy of a packet must exceed that of the packets which overlap it.
// The first index is the packet's spreading factor, and the second is theirs. The figures are those of Goursaud and
// Gorce, as ns-3's lorawan module uses them.
var LeastRatioDB = [Factors]BySF{
	{6, -16, -18, -19, -19, -20},
	{-24, 6, -20, -22, -22, -22},
	{-27, -27, 6, -23, -25, -25},
	{-30, -30, -30, 6, -26, -28},
	{-33, -33, -33, -33, 6, -29},
	{-36, -36, -36, -36, -36, 6},
}
