package lorawan

// Region holds the rules of one of LoRaWAN's regions, as Semtech's LoRaMac-node has them.
type Region struct {
	Name      string
	HighestSF int // of an uplink
	// MostPayload has the most bytes of payload at each spreading factor. It is zero above HighestSF.
	MostPayload [Factors]int
	DutyCycle   float64 // the most share of the time that a device may send; 1 means no limit
	TxPower     float64 // of a device, in dBm
	// WindowDutyCycle is a gateway's duty cycle in the band of each receive window.
	WindowDutyCycle   [2]float64
	downlinkBandwidth int // in kHz
}

// regions lists the regions, with the default first.
var regions = []*Region{
	{
		Name:              "eu868",
		HighestSF:         12,
		MostPayload:       [Factors]int{242, 242, 115, 51, 51, 51},
		DutyCycle:         0.01,
		TxPower:           14,
		WindowDutyCycle:   [2]float64{0.01, 0.1},
		downlinkBandwidth: 125,
	},
	{
		Name:              "us915",
		HighestSF:         10,
		MostPayload:       [Factors]int{242, 125, 53, 11},
		DutyCycle:         1,
		TxPower:           20,
		WindowDutyCycle:   [2]float64{1, 1},
		downlinkBandwidth: 500,
	},
}

// RegionNames lists the names of the regions, with the default first.
func RegionNames() []string {
	var names []string
	for _, region := range regions {
		names = append(names, region.Name)
	}
	return names
}

// RegionNamed returns the region with a name, or nil. The region must not be written to.
func RegionNamed(name string) *Region {
	for _, region := range regions {
		if region.Name == name {
			return region
		}
	}
	return nil
}

// HighestSFFor returns the highest spreading factor that may carry a payload, or 0 if none may.
func (r *Region) HighestSFFor(payloadBytes int) int {
	for sf := r.HighestSF; sf >= LowestSF; sf-- {
		if payloadBytes <= r.MostPayload[sf-LowestSF] {
			return sf
		}
	}
	return 0
}

// AnswerSeconds returns the airtime of a gateway's answer, by the receive window and by the spreading factor of the
// uplink. The first window has the uplink's spreading factor, and the second has SF12.
func (r *Region) AnswerSeconds(exchange Exchange) (seconds [2]BySF) {
	at := func(sf int) float64 {
		downlink := Modulation{SF: sf, Bandwidth: r.downlinkBandwidth, CodingRate: UsualCodingRate}
		return downlink.DownlinkSeconds(exchange.AnswerBytes)
	}
	for i := range Factors {
		seconds[0][i] = at(LowestSF + i)
		seconds[1][i] = at(HighestSF)
	}
	return seconds
}
