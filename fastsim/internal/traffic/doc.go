// Package traffic says when packets arrive, and at which nodes.
//
// Each kind of traffic is a [Source], which lists arrivals a batch at a time: Bernoulli traffic in slots, Poisson
// traffic without them, timers, and a burst. A source knows nothing of queues or of the order of events, so every
// general engine uses the same ones. An engine reads its source through a [Feed], one arrival at a time.
//
// The packets behind a head-of-line packet are just a count, and [ArrivalTimes] recovers the time at which each of them
// arrived. The engine for coins uses that too, and steps through the cells of a [Bernoulli] by itself.
package traffic
