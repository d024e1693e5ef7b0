package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/nodes"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
)

// class is a class of the store, with the times that its attempts take.
type class struct {
	*nodes.Class
	successTicks int64 // the length of an attempt that succeeds, and of every attempt in pure Aloha
	failureTicks int64 // the length of an attempt that fails, with sensing
	tossesCoins  bool  // the waits have no memory; they have with a window, a protocol or in a cell

	// The remaining fields serve pure Aloha.
	silenceTicks      int64    // the silence after a packet has left
	retrySilenceTicks int64    // the silence before a retry's wait
	readyEpochs       []uint32 // by node: the epoch that its ReadyAt counts from; nil if there is no ReadyAt
	firstNode         uint32   // the nodes of the classes before this one
	needsNoFirstWait  bool     // a new head is sent as soon as its node's silence is over
	sendsAtOnce       bool     // there is no silence either, so a packet that finds its node idle never waits
	mayDeliverAlone   bool     // such a packet also succeeds if it is alone, with no draw; see unslotted.deliverAlone
}

func newClass(stored *nodes.Class, firstNode uint32) *class {
	spec := &stored.Spec
	c := &class{
		Class:             stored,
		successTicks:      record.FineTicks(spec.Airtime),
		failureTicks:      record.FineTicks(spec.CollisionTime),
		silenceTicks:      record.FineTicks(spec.Silence),
		retrySilenceTicks: record.FineTicks(max(spec.Silence, spec.Backoff.Wait)),
		firstNode:         firstNode,
		tossesCoins:       spec.Backoff.Window == 0 && !stored.FollowsProtocol() && !spec.IsCell(),
	}
	if spec.Access == model.Unslotted {
		c.needsNoFirstWait = c.UnslottedBackoff.SendsAtOnce() && !c.FollowsProtocol()
		c.sendsAtOnce = c.needsNoFirstWait && c.silenceTicks == 0
		if c.ReadyAt != nil {
			c.readyEpochs = make([]uint32, spec.Nodes)
		}
	}
	return c
}

// suitsFastPaths reports whether the class is basic, and has steady arrivals whose delays are timed.
func (c *class) suitsFastPaths() bool { return c.IsBasic() && c.Delays != nil && !c.IsBurst() }
