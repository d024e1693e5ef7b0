package wheel

// Packet is a head packet. It carries all that a backoff or a receiver needs, so that
// a crowd of them is handled without a look at their nodes.
type Packet uint64

// NewPacket returns one whose owner means what its traffic makes it mean.
func NewPacket(owner, failures uint32) Packet { return Packet(failures)<<32 | Packet(owner) }

// Owner returns the number that the packet's traffic gave it.
func (p Packet) Owner() uint32 { return uint32(p) }

// Failures returns how many of its attempts have failed.
func (p Packet) Failures() uint32 { return uint32(p >> 32) }

// Where a network has classes, a packet is marked with its own while it is booked or being sent.
// That takes the highest bits of its failures.
const (
	markShift                 = 58
	Marks              Packet = 1<<64 - 1<<markShift
	MostMarkedFailures        = 1<<(markShift-32) - 1
)

// Mark returns the bits that stand for a class.
func Mark(class int) Packet { return Packet(class) << markShift }

// Class returns that of a marked packet.
func (p Packet) Class() int { return int(p >> markShift) }
