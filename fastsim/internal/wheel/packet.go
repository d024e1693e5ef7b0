package wheel

// Packet is a head-of-line packet, with its owner in the low 32 bits and its failures in the high 32. That is all that
// a backoff or a receiver needs, so they can handle many packets without reading any node's state.
type Packet uint64

// NewPacket returns a packet. The source of traffic chooses what the owner means; usually it identifies a node.
func NewPacket(owner, failures uint32) Packet { return Packet(failures)<<32 | Packet(owner) }

// Owner returns the number that the source of traffic gave the packet.
func (p Packet) Owner() uint32 { return uint32(p) }

// Failures returns how many of the packet's attempts have failed. A class tag must be cleared first.
func (p Packet) Failures() uint32 { return uint32(p >> 32) }

// In a network with classes, a packet is tagged with its class while it is scheduled or being sent. The tag takes the
// highest bits of the count of failures.
const (
	tagShift = 58
	// TagBits masks the bits of the class tag.
	TagBits Packet = 1<<64 - 1<<tagShift
	// MaxTaggedFailures is the most failures that a tagged packet can count.
	MaxTaggedFailures = 1<<(tagShift-32) - 1
)

// ClassTag returns the bits that tag a packet as belonging to a class.
func ClassTag(class int) Packet { return Packet(class) << tagShift }

// Class returns the class of a tagged packet.
func (p Packet) Class() int { return int(p >> tagShift) }
