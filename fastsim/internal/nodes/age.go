package nodes

// age returns a node's age of information at a tick, in slots. It returns 0 if the run does not track the age.
//
// The tick is not rounded to a stamp. A wait until some age then ends at the same instant whenever it began, so that
// attempts which only touch are not made to overlap.
func (c *Class) age(node uint32, tick int64) float64 {
	if c.newest == nil {
		return 0
	}
	return (float64(c.Stamp(tick)-c.newest[node]) + c.partOfStamp(tick)) / c.Spec.DelayUnits()
}

// beginAges gives every node the age that it has at the start of a replication. In a burst, the age counts from the
// start of the burst.
func (c *Class) beginAges(isAfterOutage bool) {
	var age int64
	if isAfterOutage {
		age = int64(c.Spec.LongOutageSlots() * c.Spec.DelayUnits())
	}
	var gap, spread float64 // between the ages of two nodes, and the sum of what that adds to all
	if c.Spec.SpreadAges && c.Spec.WaitsByAge() {
		gap = min(c.Spec.FirstWaitSlots(), float64(c.Spec.Horizon)) * c.Spec.DelayUnits() / float64(c.Spec.Nodes)
	}
	for node := range c.newest {
		older := int64(gap * float64(node))
		c.newest[node] = c.firstSlot()*int64(c.Spec.DelayUnits()) - age - older
		spread += float64(older)
	}
	if c.Ages != nil {
		c.Ages.Begin(float64(age) + spread/float64(c.Spec.Nodes))
	}
}

// refresh lowers a node's age, because its head was heard in an attempt that ends at the tick now.
func (c *Class) refresh(node uint32, now int64) {
	var made int64
	switch {
	case !c.isSaturated:
		made = c.HeadArrival(node)
	case c.isOnAir(node):
		made = c.attemptBegan[node].stamp()
	default:
		made = c.Stamp(now) - 1 // The attempt took one slot.
	}
	if c.Ages != nil {
		nextSample := c.Stamp(now-1) + 1
		c.Ages.Lower(nextSample-c.newest[node], nextSample-made, nextSample-1-c.Stamp(c.stretchStart))
	}
	c.newest[node] = made
}
