// Package traffic brings packets to nodes, and keeps them there until they leave.
//
// The slotted engine sees each kind of traffic as a [Source]: [Queues] for Bernoulli and saturated traffic, [Timers]
// for periodic traffic, and [Burst] for one packet at each node. A source hands out only head-of-line packets, called
// heads here. The packets behind a head are just a count.
//
// The other engines share the parts of those sources. [Bernoulli] finds arrivals by geometric gaps, [Clocks] says when
// timers go off, and [ArrivalTimes] recovers the time at which a waiting packet arrived.
package traffic
