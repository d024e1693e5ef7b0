package wheel

// Packet is a head-of-line packet. From its low bits up, it holds its node, its class and its failures. That is all
// that a backoff or a receiver needs, so they can handle many packets without reading any node's state.
type Packet uint64

const (
	// NodeBits is the number of bits that hold the index of a node.
	NodeBits     = 27
	classBits    = 6
	failureShift = NodeBits + classBits
	// OneFailure is what a failure adds to a packet. The failures have the highest bits, so a packet with more of them
	// is the greater.
	OneFailure Packet = 1 << failureShift
	// MaxFailures is the most failures that a packet can count.
	MaxFailures = 1<<(64-failureShift) - 1
)

// NewPacket returns the packet of a node, which has yet to fail.
func NewPacket(class int, node uint32) Packet { return Packet(class)<<NodeBits | Packet(node) }

// Node returns the index of the packet's node, within its class.
func (p Packet) Node() uint32 { return uint32(p) % (1 << NodeBits) }

// Class returns the index of the packet's class.
func (p Packet) Class() int { return int(p >> NodeBits % (1 << classBits)) }

// Failures returns how many of the packet's attempts have failed.
func (p Packet) Failures() uint32 { return uint32(p >> failureShift) }

// WithFailures returns a packet of the same node, with another count of failures.
func (p Packet) WithFailures(failures uint32) Packet {
	return Packet(failures)*OneFailure + p%OneFailure
}
