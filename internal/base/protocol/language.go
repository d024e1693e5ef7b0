package protocol

import "strings"

// Kind says who decides when a packet is sent.
type Kind uint8

// The kinds of protocol. The zero Kind is that of no protocol.
const (
	// EachNode is a protocol with a wait. Each node has variables of its own.
	EachNode Kind = iota + 1
	// Steered is a protocol with send, frame or copies. Time passes in rounds, and the receiver keeps the variables.
	Steered
)

// The limits of a protocol.
const (
	MaxVariables = 32
	MaxConstants = 100
	MaxCopies    = 255
	// MaxPlaces bounds the slots of a frame times the channels. It leaves room for Schoute's frame for 10⁸ tags.
	MaxPlaces = 1_000_000_000
	// MaxWait is in slots, and outlasts the longest run. A wait that is longer, but finite, is cut to it.
	MaxWait = 1e16
)

// The keys of a protocol that take a formula.
const (
	WaitKey   = "wait"
	SendKey   = "send"
	FrameKey  = "frame"
	CopiesKey = "copies"
)

// The other keys. Each of the last three is a table, whose entries have keys such as start.w.
const (
	nameKey   = "name"
	cancelKey = "cancel"
	startKey  = "start"
	updateKey = "update"
	letKey    = "let"
)

var (
	ruleKeys  = []string{WaitKey, SendKey, FrameKey, CopiesKey}
	tableKeys = []string{startKey, updateKey, letKey}
)

// keyIn returns the key of one entry of a table.
func keyIn(table, name string) string { return table + "." + name }

// splitKey undoes keyIn. The name is empty for a key that is in no table.
func splitKey(key string) (table, name string) {
	table, name, _ = strings.Cut(key, ".")
	return table, name
}

// The signals, which are the names by which an engine tells a formula what has happened.
const (
	failuresName = "i"
	ageName      = "age"
	failedName   = "failed"
	idleName     = "idle"
	heardName    = "heard"
	collidedName = "collided"
)

// signalsOf lists the signals of each kind. A protocol of that kind cannot give their names to anything else.
var signalsOf = map[Kind][]string{
	EachNode: {failuresName, ageName, failedName},
	Steered:  {idleName, heardName, collidedName},
}

// channelsName is the parameter that says how many places each slot of a frame has.
const channelsName = "channels"

// Parameters lists the parameters of a network that a formula may use. No variable or constant may have one of these
// names, so to add a name can make a user's file invalid.
var Parameters = []string{
	"nodes", "load", "rate", "buffer", "retry_limit", "repeats", "jitter", channelsName, "wait", "error_rate",
	"capture", "power", "decode", "deadline", "payload", "airtime", "duty_cycle", "success_time", "collision_time",
	"over", "grants", "barring", "barring_time",
}
