package finding

import (
	"cmp"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// Class is what a run showed of one class, beside its metrics.
type Class struct {
	Signs  Signs
	Growth float64 // the change of the class's backlog, in packets per slot
	Phases []measure.Phase
}

// wholeNetwork is what the summary of one class knows of the network that the class is in.
type wholeNetwork struct {
	otherClasses int
	isBackground bool    // the class has steady traffic, and the network a burst
	burstSlots   float64 // the mean slots for which that burst lasts
	channels     regime.Channels
	// throughputPerNode is what the network's average node delivers, in packets a slot.
	throughputPerNode float64
}

// EachClass returns a summary of each class, by which the class is judged as a network would be.
// A network without classes gives its own summary.
func (s Summary) EachClass() []Summary {
	members := model.PointOf(s.Config).Members()
	if members == nil {
		return []Summary{s}
	}
	whole := wholeNetwork{otherClasses: len(members) - 1, channels: s.Channels()}
	whole.throughputPerNode = s.Metrics[measure.Throughput].Mean / float64(s.Model().Nodes)
	whole.burstSlots = s.Metrics[measure.DrainTime].Mean
	classes := make([]Summary, len(members))
	for i, member := range members {
		class := s
		class.Name = member.Name
		class.whole = whole
		class.whole.isBackground = member.IsBackground
		class.Background = Background{}
		class.Config = model.WithPoint(s.Config, member.Point)
		class.Metrics = s.Metrics.OfClass(member.Name)
		class.Classes = nil
		class.Warnings = nil
		class.Ended = nil
		class.OtherAge = nil
		if i < len(s.Classes) {
			class.Signs = s.Classes[i].Signs
			class.Growth = s.Classes[i].Growth
			class.Phases = s.Classes[i].Phases
		}
		if s.Class != member.Name {
			class.Backlogged = nil
		}
		classes[i] = class
	}
	return classes
}

// WorstFirst returns the summaries of [Summary.EachClass], from the class that fares worst to the one that fares best.
// It leaves out the background of a burst.
func (s Summary) WorstFirst() []Summary {
	classes := s.WithoutBackground().EachClass()
	standings := make([]standing, len(classes))
	for i, class := range classes {
		standings[i] = standingOf(class)
	}
	slices.SortStableFunc(standings, compareWorstFirst)
	for i, ranked := range standings {
		classes[i] = ranked.class
	}
	return classes
}

// negligibleMiss is the share of packets lost or late under which the delay says more of how a class fares.
const negligibleMiss = 1e-4

// standing is how one class fares. Its fields are in the order in which classes are compared.
type standing struct {
	verdictRank int
	blame       int // 1 if the test of recovery found its trouble in this class, and otherwise 0
	stateRank   int
	missed      float64 // the share of its packets that were lost or late
	delay       float64
	success     float64

	class Summary
}

func standingOf(class Summary) standing {
	verdict := class.Verdict()
	ranked := standing{
		verdictRank: verdict.rank(),
		// Metastable describes the whole network, so it does not set one steady class below another.
		stateRank: min(class.State().rank(), Metastable.rank()),
		missed:    max(class.LateShare()+class.lostInRun(), class.unackedRange().mean),
		delay:     class.Metrics[measure.MeanDelay].Mean,
		success:   class.Metrics[measure.SuccessProb].Mean,
		class:     class,
	}
	if ranked.missed < negligibleMiss {
		ranked.missed = 0
	}
	recoveryFoundTrouble := !class.KnownToRecover() || (class.Jams != nil && verdict != Safe)
	if recoveryFoundTrouble && class.Name == class.Class {
		ranked.blame = 1
	}
	return ranked
}

// compareWorstFirst is negative if class a fares worse than class b. A NaN counts as faring well.
func compareWorstFirst(a, b standing) int {
	return cmp.Or(
		cmp.Compare(a.verdictRank, b.verdictRank),
		cmp.Compare(b.blame, a.blame),
		cmp.Compare(a.stateRank, b.stateRank),
		cmp.Compare(b.missed, a.missed),
		cmp.Compare(b.delay, a.delay),
		cmp.Compare(-b.success, -a.success),
	)
}
