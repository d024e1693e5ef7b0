package tally

// SpreadingFactors is the number of LoRa's spreading factors. An array with an entry for each begins with SF7.
const SpreadingFactors = 6

// Fates counts some of the packets that have left their devices. A packet that found a full buffer is one of them.
type Fates struct {
	Packets int64
	Lost    int64 // those of the Packets that count in Tally.Losses
}

// Plus returns the fates of two sets of packets together.
func (f Fates) Plus(other Fates) Fates {
	return Fates{Packets: f.Packets + other.Packets, Lost: f.Lost + other.Lost}
}

// CellTally is the part of a [Tally] that only a LoRaWAN cell counts.
//
// In a cell, a packet stays in the backlog until its device is done with it, and only then counts as a success or a
// loss. It is a success if a gateway decoded any of its attempts, acknowledged or not, and its delay runs to the end of
// the first such attempt. A join request is a success only if it was answered, and its delay runs to the answer. An
// attempt is counted when it ends, and that of a join request when its device stops listening.
type CellTally struct {
	BySF [SpreadingFactors]Fates // sums to the Tally's Successes and Losses
	Edge Fates                   // of the tenth of the network's devices that are weakest; zero without positions

	Confirmed int64 // the packets that have left and that asked for an acknowledgement
	Acked     int64 // those of the Confirmed packets that got one

	Airtime float64 // of all the attempts, in slots

	// Decoded counts the attempts that some gateway decoded. With the four causes of failure below, and the Tally's
	// Missed, it sums to the Tally's Attempts. Missed counts the attempts that only an error or an outage made fail.
	Decoded int64
	// Unanswered counts the decoded attempts whose last receive window found no gateway free to send their answer.
	Unanswered int64

	// Each attempt that no gateway decoded has the cause that applied at its device's best gateway.
	OutOfRange     int64 // it was below the sensitivity
	GatewaySending int64 // the gateway was sending when it began, or began to send before it ended
	NoDemodulator  int64 // every demodulator was in use when it began
	Interfered     int64 // the packets that overlapped it had too much energy
}

// OfCell returns a tally's counts of a cell. They are zero for any other network.
func OfCell(t Tally) CellTally {
	if t.Cell == nil {
		return CellTally{}
	}
	return *t.Cell
}

// AddCells returns the sum of two tallies of a cell, either of which may be nil. It changes neither.
func AddCells(a, b *CellTally) *CellTally {
	if a == nil {
		return b
	}
	if b == nil {
		return a
	}
	sum := CellTally{
		Edge:           a.Edge.Plus(b.Edge),
		Confirmed:      a.Confirmed + b.Confirmed,
		Acked:          a.Acked + b.Acked,
		Airtime:        a.Airtime + b.Airtime,
		Decoded:        a.Decoded + b.Decoded,
		Unanswered:     a.Unanswered + b.Unanswered,
		OutOfRange:     a.OutOfRange + b.OutOfRange,
		GatewaySending: a.GatewaySending + b.GatewaySending,
		NoDemodulator:  a.NoDemodulator + b.NoDemodulator,
		Interfered:     a.Interfered + b.Interfered,
	}
	for i := range sum.BySF {
		sum.BySF[i] = a.BySF[i].Plus(b.BySF[i])
	}
	return &sum
}

// MostDeviceRecords bounds the [Device] records of all the replications of a run together, unless one replication
// alone has more.
const MostDeviceRecords = 1 << 21

// Deployment describes the devices of a cell, or of one of its classes, as one replication placed them.
type Deployment struct {
	BySF       [SpreadingFactors]int64 // the devices at each spreading factor
	OutOfRange int64                   // the devices that are below the sensitivity at every gateway

	// The remaining fields are filled in only with positions, if Observe.Devices is set, and not for a class.

	// Rings[i] has the packets of the devices whose nearest gateway is from i to i+1 times RingWidth away, in metres.
	// Every replication of a network has the same rings.
	Rings     []Fates
	RingWidth float64
	// Devices has each device, class after class, and in the order of a file. Replication 0 always has them. So do
	// the replications after it, for as long as they stay within MostDeviceRecords.
	Devices []Device
}

// Device is one device of a cell, with the packets that left it in the measured slots. Its counts stop at 2³² − 1.
type Device struct {
	X, Y          float32 // in metres
	Power         float32 // at its best gateway, in dBm
	Packets, Lost uint32
	SF            uint8 // from 7 to 12
	Class         uint8
	Confirmed     bool
	OutOfRange    bool
}
