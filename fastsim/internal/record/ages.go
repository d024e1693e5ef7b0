package record

import "github.com/alohabench/alohabench/internal/base/tally"

// Ages records the age of information of a class's nodes. Its times are stamps, the model's units of delay. Each node's
// age is sampled at the end of every stamp, after the deliveries of that stamp.
//
// Between two deliveries, a node's samples are a run of consecutive ages. So a delivery costs the same however long
// that run was, and a stretch costs nothing for a node that delivers nothing.
type Ages struct {
	nodes        float64
	unitsPerSlot float64

	total float64 // the sum of the nodes' ages when the stretch began
	// These sum over the deliveries of the stretch: by how much each lowered an age, and that amount times the samples
	// that the stretch had taken before the delivery.
	lowered, loweredTimesSamples float64

	// The run of ages from a up to b is recorded as all the ages below b, less all those below a. By bin, ends counts
	// the runs that end in the bin less those that begin there, and partial sums the parts of the bin that lie below
	// those points.
	ends    []int64
	partial []float64
}

// NewAges returns an empty record, or nil if the run does not measure the age.
func NewAges(spec Spec) *Ages {
	if !spec.MeasuresAge || spec.Walks {
		return nil
	}
	return &Ages{
		nodes:        float64(spec.Nodes),
		unitsPerSlot: spec.DelayUnits(),
		ends:         make([]int64, histogramBins),
		partial:      make([]float64, histogramBins),
	}
}

// Begin starts a replication, in which the nodes have some mean age at time 0.
func (a *Ages) Begin(meanAge float64) {
	a.total = a.nodes * meanAge
	a.lowered = 0
	a.loweredTimesSamples = 0
}

// Lower records a delivery, which makes a node's next sample read newAge in place of oldAge. The stretch has taken some
// samples before that one.
func (a *Ages) Lower(oldAge, newAge, samplesBefore int64) {
	lowered := float64(oldAge - newAge)
	a.lowered += lowered
	a.loweredTimesSamples += float64(lowered * float64(samplesBefore))
	a.addBelow(oldAge, 1)
	a.addBelow(newAge, -1)
}

// addBelow adds a number of samples, which may be negative, of every age below a limit.
func (a *Ages) addBelow(limit, samples int64) {
	bin := binOf(limit)
	low, _ := boundsOf(bin)
	a.ends[bin] += samples
	a.partial[bin] += float64(samples * (limit - low))
}

// CloseStretch ends a stretch that lasted for some slots. It returns the integral of the nodes' ages over the stretch,
// in slots squared.
func (a *Ages) CloseStretch(slots int64) float64 {
	samples := float64(float64(slots) * a.unitsPerSlot)
	growth := float64(a.nodes * samples)
	sum := float64((a.total-a.lowered)*samples) + float64(growth*(samples+1)/2) + a.loweredTimesSamples
	a.total += growth - a.lowered
	a.lowered = 0
	a.loweredTimesSamples = 0
	return sum / (a.unitsPerSlot * a.unitsPerSlot)
}

// BeginHistogram starts the histogram afresh at the stamp now, given when each node's newest delivered packet was made.
func (a *Ages) BeginHistogram(now int64, newest []int64) {
	clear(a.ends)
	clear(a.partial)
	for _, made := range newest {
		a.addBelow(now+1-made, -1)
	}
}

// EndHistogram completes the histogram at the stamp now.
func (a *Ages) EndHistogram(now int64, newest []int64) {
	for _, made := range newest {
		a.addBelow(now+1-made, 1)
	}
}

// AgeBins returns the completed histogram of the ages over all classes, in rising order and without its empty bins. It
// is nil unless the run measures the age.
func (l *Log) AgeBins() (bins []tally.AgeBin) {
	classes := l.eachClass()
	if classes[0].Ages == nil {
		return nil
	}
	var spanning int64 // the runs that begin in or before the bin, and end after it
	for bin := range histogramBins {
		var partial float64
		for _, class := range classes {
			spanning -= class.Ages.ends[bin]
			partial += class.Ages.partial[bin]
		}
		low, high := boundsOf(bin)
		if samples := float64(float64(spanning)*float64(high-low+1)) + partial; samples > 0 {
			bins = append(bins, tally.AgeBin{Low: low, High: high, Weight: samples})
		}
	}
	return bins
}
