package plain

import (
	"maps"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// ageAt returns a node's age of information at some time, in slots. Until a packet has been heard, the receiver counts
// as having one from time 0.
func (node *node) ageAt(time float64) float64 { return time - node.newestHeard }

// refresh notes that the receiver has heard a node's head-of-line packet. A saturated node's packet is made when its
// attempt begins.
func (node *node) refresh() {
	made := node.queue[0]
	if node.class.saturated {
		made = node.attemptBegan
	}
	node.newestHeard = made
}

// recordAges looks at every node's age at one instant, which stands for a whole slot. With slotted access, that
// instant is the slot's end.
func (n *network) recordAges(instant float64) {
	if !n.measuresAge {
		return
	}
	for _, node := range n.nodes {
		age := node.ageAt(instant)
		node.class.counts.AgeSum += age
		node.class.slotsByAge[n.inDelayUnits(age)]++
	}
}

// recordAgesUntil looks at the ages once in each slot of continuous time, up to a time before which nothing is heard.
// The instants have the same place in every slot. That place is uniform, so the looks have the mean of all the time.
func (n *network) recordAgesUntil(time float64) {
	for n.measuresAge && n.nextLook < time {
		n.recordAges(n.nextLook)
		n.nextLook++
	}
}

// ageBinsOf returns a bin for each age that was seen in some classes, in rising order.
func ageBinsOf(classes ...*class) []fastsim.AgeBin {
	slotsByAge := map[int64]float64{}
	for _, class := range classes {
		for age, slots := range class.slotsByAge {
			slotsByAge[age] += slots
		}
	}
	var bins []fastsim.AgeBin
	for _, age := range slices.Sorted(maps.Keys(slotsByAge)) {
		bins = append(bins, fastsim.AgeBin{Low: age, High: age, Weight: slotsByAge[age]})
	}
	return bins
}
