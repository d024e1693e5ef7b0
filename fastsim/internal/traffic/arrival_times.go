package traffic

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/memlimit/process"
)

const (
	// firstStamps is the most stamps that are allocated before any is needed.
	firstStamps = 1 << 16
	// maxStamps bounds the memory for stamps at 4 GiB.
	maxStamps = 1 << 28
	// noStamp ends the list of free stamps.
	noStamp = -1
)

// ArrivalTimes supplies the arrival time of each packet as it reaches the head of its queue. The caller keeps the
// arrival time of the head itself. Times are in the model's units of delay.
//
// With an unlimited buffer nothing is stored. The run has depended only on how many packets wait behind the head, so
// the arrival of the first of them is drawn when it is needed. The losses of a full buffer say more than that number
// does, so with a finite buffer a stamp is kept for each waiting packet.
type ArrivalTimes struct {
	spec        record.Spec
	initial     []uint32 // by node: what is left of the starting backlog; nil without such a backlog
	random      variate.Stream
	firstBehind FirstBehind

	// Each node's stamps form a ring, in which the newest links to the oldest.
	newest      []int32 // by node: the index of its newest stamp; nil with an unlimited buffer
	stamps      []stamp
	free        int32 // the index of the first stamp in the list of free ones
	outOfMemory bool
}

// stamp is the arrival time of one waiting packet, and a link to the next stamp.
type stamp struct {
	time int64
	next int32
}

// NewArrivalTimes returns the arrival times of one class of nodes.
func NewArrivalTimes(spec record.Spec, firstBehind FirstBehind) *ArrivalTimes {
	a := &ArrivalTimes{spec: spec, firstBehind: firstBehind}
	if spec.Traffic.Backlog > 0 {
		a.initial = make([]uint32, spec.Nodes)
	}
	if spec.Buffer > 0 {
		a.newest = make([]int32, spec.Nodes)
		a.stamps = make([]stamp, 0, min(int64(spec.Nodes)*int64(spec.Buffer), firstStamps))
	}
	return a
}

// Begin starts a replication.
func (a *ArrivalTimes) Begin(replication int) {
	a.random.Rekey(a.spec.Seed, replication, variate.ForDelays)
	for node := range a.initial {
		a.initial[node] = uint32(a.spec.Traffic.Backlog)
	}
	a.stamps = a.stamps[:0]
	a.free = noStamp
}

// NeedsNodeIDs reports whether anything is kept by node, so that the caller must tell its nodes apart.
func (a *ArrivalTimes) NeedsNodeIDs() bool { return a.initial != nil || a.newest != nil }

// Stamps returns the most packets whose arrival times have been stored at once.
func (a *ArrivalTimes) Stamps() int64 { return int64(len(a.stamps)) }

// initialBehind returns how many of the packets behind a node's head were there at the start. They have no stamps.
func (a *ArrivalTimes) initialBehind(node uint32) uint32 {
	if a.initial == nil {
		return 0
	}
	return max(1, a.initial[node]) - 1
}

// Stamp records the time of an arrival at a busy node, if the buffer is finite. With this packet, behind packets wait
// behind the head. Stamp returns false if there is no memory for the record.
func (a *ArrivalTimes) Stamp(node, behind uint32, now int64) bool {
	return a.newest == nil || a.addStamp(node, behind, now)
}

func (a *ArrivalTimes) addStamp(node, behind uint32, now int64) bool {
	if a.free < 0 {
		if len(a.stamps) == cap(a.stamps) && !a.grow() {
			return false
		}
		a.free = int32(len(a.stamps))
		a.stamps = append(a.stamps, stamp{next: noStamp})
	}
	added := a.free
	a.free = a.stamps[added].next
	a.stamps[added] = stamp{time: now, next: added}
	if hasRing := behind > 1+a.initialBehind(node); hasRing {
		newest := &a.stamps[a.newest[node]]
		a.stamps[added].next = newest.next
		newest.next = added
	}
	a.newest[node] = added
	return true
}

// grow doubles the memory for stamps, and reports whether it could. After one refusal it does not ask again.
func (a *ArrivalTimes) grow() (fits bool) {
	if a.outOfMemory || len(a.stamps) == maxStamps {
		return false
	}
	a.stamps, fits = process.Grow(a.stamps, min(2*len(a.stamps), maxStamps))
	a.outOfMemory = !fits
	return fits
}

// NextHead returns the arrival time of the first of the behind packets that wait at a node. The node's head, which
// arrived at headArrival, leaves at the time end. With slots, that is the end of the slot in which the head was sent.
func (a *ArrivalTimes) NextHead(node, behind uint32, headArrival, end int64) int64 {
	// If no packet waited behind the last one of the starting backlog, the node's count stays at 1. That does no harm,
	// as no later head arrives at time 0.
	if headArrival == 0 && a.initial != nil && a.initial[node] > 0 {
		a.initial[node]--
		if a.initial[node] > 0 {
			return 0
		}
		headArrival = -1 // A packet may join a starting backlog in slot 0 itself.
	}
	if a.newest == nil {
		return a.firstBehind(&a.random, node, behind, headArrival, end)
	}
	// Move the oldest stamp from the node's ring to the free list.
	newest := &a.stamps[a.newest[node]]
	index := newest.next
	oldest := &a.stamps[index]
	newest.next = oldest.next
	oldest.next = a.free
	a.free = index
	return oldest.time
}
