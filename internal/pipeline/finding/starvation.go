package finding

import (
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// StarvingDispersion is the index of dispersion from which nodes count as starved. Nodes that succeed at random
	// have an index of 1, and those of 802.11 have up to about 14. Over a time in which each node should deliver
	// 100 packets, an index of 20 is a Jain's index of 5/6, as if one node in six had got nothing.
	StarvingDispersion = 20

	// A saturated class is shut out if under shutOutSuccess of its attempts succeed, or if its nodes deliver
	// under shutOutShare of what the average node of the network does.
	shutOutSuccess = 1e-3
	shutOutShare   = 0.01
)

// Sharing says how evenly the nodes of one class share their successes over a short time. A long run hides a
// winner that keeps the channel for thousands of packets, since each node wins in the end.
type Sharing struct {
	Class   string  // empty if the network has no classes
	Packets float64 // that a node delivered in that time, on average
	// Dispersion is the variance of a node's successes in that time, divided by their mean.
	Dispersion measure.Interval
}

// JainIndex returns Jain's index of the nodes' successes. Times the nodes, it is how many in effect share the channel.
func (s Sharing) JainIndex() float64 { return s.Packets / (s.Packets + s.Dispersion.Mean) }

// UnevenSharing returns the most uneven sharing that was measured in the network or the class that the summary
// describes. The second result is false if none was measured.
func (s Summary) UnevenSharing() (worst Sharing, measured bool) {
	for _, sharing := range s.Sharing {
		isConcerned := s.Name == "" || s.Name == sharing.Class
		if isConcerned && (!measured || sharing.Dispersion.Mean > worst.Dispersion.Mean) {
			worst = sharing
			measured = true
		}
	}
	return worst, measured
}

// IsShutOut reports whether the summary is of a saturated class that gets next to nothing through. That includes
// a class that never finds the channel idle, and so makes no attempt at all.
func (s Summary) IsShutOut() bool {
	if s.whole.otherClasses == 0 || !s.Model().IsSaturated() {
		return false
	}
	throughputPerNode := s.Metrics[measure.Throughput].Mean / float64(s.Config.Nodes)
	return s.Metrics[measure.SuccessProb].Mean < shutOutSuccess ||
		throughputPerNode < shutOutShare*s.whole.throughputPerNode
}

// WinnersKeepChannel reports whether the whole interval of some dispersion is beyond [StarvingDispersion].
func (s Summary) WinnersKeepChannel() bool {
	sharing, _ := s.UnevenSharing()
	return sharing.Dispersion.Low >= StarvingDispersion
}

// Starves reports whether some nodes are known to starve, because winners keep the channel or a class is shut out.
func (s Summary) Starves() bool {
	return s.WinnersKeepChannel() || slices.ContainsFunc(s.EachClass(), Summary.IsShutOut)
}
