package nodes

import "github.com/alohabench/alohabench/fastsim/internal/record"

// displace takes a packet that finds a node's buffer full at the tick now, in a class that drops the oldest packet. A
// head that is on the air is spared, and the oldest of the other packets is lost. That may be the new packet itself.
//
// The schedule is not told, since its heads stand for nodes and not for packets. So the next packet takes over the
// failures and the wait of a head that is displaced.
func (c *Class) displace(node uint32, now int64) {
	sparesHead := c.isOnAir(node)
	if sparesHead {
		c.Stretch.Losses++
		c.Stretch.Refused++
	} else {
		c.countDisplacedHead(node, now)
	}
	if c.arrivalTimes == nil {
		return
	}

	stamp := c.Stamp(now)
	second := stamp // the arrival of the packet that comes after the head
	if behind := c.maxBehind; behind > 0 {
		second = c.arrivalTimes.NextHead(node, behind, c.headArrivals[node], stamp)
		if !c.arrivalTimes.Stamp(node, behind, stamp) {
			c.Packets[node]--
			c.fail(now, record.TooManyToTime, c.arrivalTimes.Stamps())
		}
	}
	if !sparesHead {
		c.headArrivals[node] = second
	}
}

// countDisplacedHead records a head that is displaced at the tick now. It is lost, unless one of its repeats was heard.
func (c *Class) countDisplacedHead(node uint32, now int64) {
	if heardAt := c.takeFirstHeard(node); heardAt != noStamp {
		c.countSuccess(node)
		if c.Delays != nil {
			c.Delays.Add(c.HeadDelay(node, heardAt.stamp()), 1)
		}
	} else {
		c.Stretch.Losses++
	}
	c.RecordAccessDelay(node, now)
	if c.displacedStays != nil && c.isObserved {
		c.displacedStays[node] += c.takeStay(node, c.Stamp(now))
	}
}
