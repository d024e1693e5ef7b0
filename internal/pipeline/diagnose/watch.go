package diagnose

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// NewWatch begins to watch a network.
// FORWARDER: use regime.NewWatch.
func NewWatch(m model.Model, before fastsim.Counts) *regime.Watch { return regime.NewWatch(m, before) }

// IsCongested reports whether a window looks like a collapse.
// FORWARDER: use regime.LooksCollapsed.
func IsCongested(m model.Model, window fastsim.Counts) bool { return regime.LooksCollapsed(m, window) }

// CanGridlock reports whether a network can gridlock.
// FORWARDER: use regime.CanGridlock.
func CanGridlock(m model.Model) bool { return regime.CanGridlock(m) }

// Gridlocked reports whether a tally shows a gridlock.
// FORWARDER: use regime.ChannelsOf.
func Gridlocked(m model.Model, t fastsim.Tally) bool { return regime.ChannelsOf(m, t).Gridlocked }
