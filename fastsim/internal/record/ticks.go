package record

import "github.com/alohabench/alohabench/internal/base/model"

// The general engines count time in whole ticks. With slotted access a tick is a slot. With any other access a slot has
// FineTicksPerSlot ticks, and they count from the start of an epoch of EpochSlots slots, so that they fit an int64.
const (
	FineTickBits     = 30
	FineTicksPerSlot = 1 << FineTickBits
	EpochSlots       = 1 << 31
)

// TickBits returns the binary logarithm of the ticks in a slot.
func (s Spec) TickBits() uint {
	if s.Access == model.Slotted {
		return 0
	}
	return FineTickBits
}

// FineTicks converts at most two epochs of slots to the nearest number of ticks, for access that is not slotted.
func FineTicks(slots float64) int64 { return int64(float64(slots*FineTicksPerSlot) + 0.5) }
