package finding

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Recovery says whether a network comes back from a deep backlog. Package estimate documents it.
type Recovery struct {
	Recovers   *bool // nil if that is not known
	Exact      bool
	Backlogged measure.Set
	Comeback   *Comeback
	Jams       *Jams
	Needs      float64
	Lasted     float64
	Class      string // the one that Backlogged is of, unless that is the whole network
}

// Comeback is what it costs a network that can lose packets to clear a backlog.
type Comeback struct {
	Packets int     `json:"packets"`
	Slots   float64 `json:"slots"`
	Lost    float64 `json:"lost"`
}

// Jams are those that begin and end by chance, under steady traffic.
type Jams struct {
	Every    float64 `json:"every"`
	Bound    bool    `json:"every_is_bound"`
	Slots    float64 `json:"slots"`
	Backlog  float64 `json:"backlog"`
	Loss     float64 `json:"loss_fraction"`
	MostLoss float64 `json:"loss_fraction_high"`
}

// Share returns that of the time which they take up, or a bound on it.
func (j Jams) Share() float64 { return j.Slots / (j.Every + j.Slots) }

// Stuck reports whether the network is known not to recover.
func (r Recovery) Stuck() bool { return r.Recovers != nil && !*r.Recovers }

// Returns reports whether it is known to.
func (r Recovery) Returns() bool { return r.Recovers != nil && *r.Recovers }

// Obstacle is why recovery cannot be tested by simulation.
type Obstacle uint8

// The obstacles.
const (
	NoObstacle Obstacle = iota
	NoLoad
	NoLastPhase
)

// ObstacleTo returns a model's.
func ObstacleTo(m model.Model) Obstacle {
	switch {
	case m.IsSaturated():
		return NoLoad
	case m.DeepestPhase() == model.Infinite:
		return NoLastPhase
	}
	return NoObstacle
}

const (
	// SwampedBusy is the share of nodes that are busy in a collapse. A working network near its
	// capacity comes close, but its queues keep emptying.
	SwampedBusy = 0.98
	// Congested is the share of lone attempts at one sender a channel, past which throughput falls.
	Congested = 1 / math.E
	// From oftenJammed of the time, jams make a network as congested on average as one that stays so.
	oftenJammed = 0.1
	// With under manyJams in a run, its intervals are not to be trusted if they move a mean by
	// slightErrors of its standard error.
	manyJams     = 100
	slightErrors = 0.25
	briefShare   = 1e-5
	// The root of a Poisson count is within 1 of its mean's 19 times in 20. Losses come a few at a time.
	fewLossesError = 2
)

// isJam is the one place that tells a jam from a working state, among those that lose packets:
// retries crowd the channels past their best, or no node is ever idle.
func isJam(congested bool, busy, lost float64) bool {
	return lost >= NotableLoss && (busy >= SwampedBusy || congested)
}

func isCongested(m model.Model, attempts, clearShare float64) bool {
	senders, clearAtPeak := m.Receiver.Peak()
	return m.MaxAttempts != 1 && attempts > senders*m.Room() && clearShare < clearAtPeak
}

// IsJam reports whether a tally is of one.
func IsJam(m model.Model, t fastsim.Tally) bool {
	slots := float64(t.Slots)
	return isJam(isCongested(m, t.Attempts/slots, measure.ClearShare(t)), t.BusySlots/slots/float64(m.Nodes), float64(t.Losses)/float64(t.Arrivals))
}

// isCongested goes by the whole network, even for one class.
func (s Summary) isCongested() bool {
	if s.Name != "" {
		return s.crowded
	}
	m := s.Model()
	return isCongested(m, s.Metrics[measure.AttemptRate].Mean, s.Metrics[measure.SuccessProb].Mean/m.Receiver.Heard())
}

// InJam reports whether the network, or a class of it, spends its time in one, or much of it.
func (s Summary) InJam() bool {
	if s.Jams != nil && !s.Jams.Bound {
		return s.Jams.Share() >= oftenJammed
	} else if !s.Config.Classes.IsEmpty() {
		return slices.ContainsFunc(s.Each(), Summary.InJam)
	}
	// A backlog that is known to clear is no jam, whatever a run saw of it.
	m := s.Model()
	return !m.IsSaturated() && (!s.Returns() || m.Traffic.Backlog == 0) &&
		isJam(s.isCongested(), s.Metrics[measure.BusyFraction].Mean, s.Metrics[measure.LossFraction].Mean)
}

// MissesJams reports whether jams matter to the means, and are too rare for the run to have sampled them.
func (s Summary) MissesJams() bool {
	j := s.Jams
	if j == nil {
		return false
	}
	// If they are rarer than their bound, the few that a run could have missed must be too brief to matter.
	slots := float64(s.Replications) * float64(s.Config.Slots)
	if !s.Signs.Split && slots/(j.Every+j.Slots) >= manyJams && (!j.Bound || j.Slots < briefShare*slots) {
		return false
	}
	slight := j.Share()*j.Backlog < slightErrors*s.Metrics[measure.MeanBacklog].StdErr && j.Share() < slightErrors*s.Metrics[measure.LossFraction].StdErr
	return s.Collapsed > 0 || !slight
}

// IndependentArrivals returns the packets that the run should have had, counting once those whose fate a timer repeats.
func (s Summary) IndependentArrivals() float64 {
	m := s.Model()
	return m.Traffic.Load * float64(s.Config.Slots) * float64(s.Kept()) / m.Repeats(s.Config.Slots)
}

// Loss returns the share of packets that the network loses in the long run, and the most that it may be.
func (s Summary) Loss() (mean, most float64) {
	if through, ok := s.Metrics[measure.DeliveredFraction]; ok {
		return 1 - through.Mean, 1 - through.Mean
	}
	m, loss := s.Model(), s.Metrics[measure.LossFraction]
	if math.IsNaN(loss.Mean) && m.CanLose() && m.Traffic.Load > 0 && !m.IsSaturated() {
		return 0, 1 // no packet came
	}
	if arrivals := s.IndependentArrivals(); loss.Unreliable && m.CanLose() && arrivals > 0 {
		root := math.Sqrt(loss.Mean*arrivals) + fewLossesError
		loss.High = min(1, max(loss.High, root*root/arrivals))
	}
	switch j := s.Jams; {
	case !s.MissesJams(), !m.CanLose():
		return loss.Mean, loss.High
	case s.Name == s.Class && j.Bound && s.Collapsed == 0:
		return max(j.Loss, loss.Mean), max(j.MostLoss, loss.High)
	case s.Name == s.Class, s.Name == "":
		return j.Loss, j.MostLoss
	}
	// What a jam costs each class was not measured: it may be all that comes meanwhile.
	if !s.Jams.Bound && s.Jams.Loss >= NotableLoss && s.Class == "" {
		return max(loss.Mean, s.Jams.Loss), 1 // some class loses that much
	}
	return loss.Mean, min(1, loss.High+s.Jams.Share()+s.Jams.MostLoss-s.Jams.Loss)
}
