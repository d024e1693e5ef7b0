package wording

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// mostDescribed classes get a sentence each. The table has the rest.
const mostDescribed = 3

// naming puts a class's name where a sentence about a network first says "it".
func naming(class, sentence string) string {
	if class == "" {
		return sentence
	}
	named := " " + sentence
	at := strings.Index(strings.ToLower(named), " it ")
	switch {
	case at < 0:
		return inClasses([]string{class}, sentence)
	case named[at+1] == 'I':
		return (named[:at] + " Class " + class + named[at+3:])[1:]
	}
	return (named[:at] + " class " + class + named[at+3:])[1:]
}

func inClasses(names []string, sentence string) string {
	lead := "In class "
	if len(names) > 1 {
		lead = "In the classes "
	}
	return lead + strings.Join(names, ", ") + ", " + strings.ToLower(sentence[:1]) + sentence[1:]
}

// groundOfClasses speaks for the class that fares worst.
func (s steady) groundOfClasses() string {
	each := s.WorstFirst()
	worst := steady{each[0]}
	ground := worst.ground()
	loss, _ := worst.Loss()
	others := slices.DeleteFunc(slices.Clone(each[1:]), func(own finding.Summary) bool { return own.Late() <= loss })
	switch verdict := worst.Verdict(); {
	case verdict == finding.Saturated:
		return ground
	case verdict == finding.Safe:
		if flaw := worstFlaw(each); flaw != "" {
			return "all loads are carried, but " + flaw
		}
		if s.clearsAtACost() {
			return "all loads are carried, but a backlog costs packets; " + worst.Name + " fares worst"
		}
		return "every class carries its load and recovers; " + worst.Name + " fares worst"
	case verdict == finding.Lossy && worstFlaw(others) != "":
		return naming(worst.Name, ground) + ", and " + worstFlaw(others)
	case s.Signs.Split && s.Class == "":
		return ground // the means are of the replications that worked, and say nothing of who fails
	case strings.HasPrefix(ground, "it ") && (s.Class != "" || !strings.Contains(ground, "backlog")) && !strings.Contains(ground, "replication"):
		return naming(worst.Name, ground)
	}
	return ground + "; class " + worst.Name + " fares worst"
}

func (s steady) describeClasses() string {
	var sentences []string
	each := s.WorstFirst()
	if s.Model().IsSaturated() {
		sentences, each = []string{fmt.Sprintf("It carries %s in all.", s.packets(s.Metrics[measure.Throughput].Mean))}, s.Each()
	} else if len(each) > mostDescribed || s.Signs.Split {
		each = each[:1]
	}
	for i := 0; i < len(each) && len(each) <= mostDescribed; i++ {
		sentences = append(sentences, steady{each[i]}.describeClass())
	}
	return strings.Join(sentences, " ")
}

// describeClass is briefer than describeRun, for a class that is steady.
func (s steady) describeClass() string {
	if !s.Steady() || s.MissesJams() || s.Model().IsSaturated() {
		return naming(s.Name, s.describeRun())
	}
	throughput := s.Metrics[measure.Throughput].Mean
	sentence := "Class " + s.Name + " carries " + cmp.Or(strings.Trim(s.perSecond(throughput), " ()"), show.Brief(throughput))
	if loss := s.Metrics[measure.LossFraction].Mean; loss > 0 {
		sentence += " and loses " + show.Percent(loss)
	}
	if delay := s.Metrics[measure.MeanDelay]; delay.Unreliable {
		sentence += ", with a mean delay near " + s.briefly(delay.Mean)
	} else if delay.Mean > 0 {
		sentence += ", with a mean delay of " + s.briefly(delay.Mean)
	}
	return sentence + s.describeDeadline() + "." + s.describeUnheard()
}

func (s steady) briefly(slots float64) string {
	if s.SlotTime > 0 {
		return show.Duration(slots * s.SlotTime.Seconds())
	}
	return s.time(slots)
}

func (s steady) describeDeadline() string {
	if onTime, ok := s.Metrics[measure.OnTimeFraction]; ok && !math.IsNaN(onTime.Mean) {
		return fmt.Sprintf("; %s are heard within %s", show.Share(onTime.Mean), s.briefly(s.Config.Deadline))
	}
	return ""
}

func worstFlaw(each []finding.Summary) string {
	for _, own := range each {
		if flaw := (steady{own}).flaw(); flaw != "" {
			return flaw
		}
	}
	return ""
}

// shutOut is the share of its attempts below which a saturated class is said to get next to nothing through.
const shutOut = 1e-3

// flaw says what is wrong with a network that is safe on average, if anything is.
func (s steady) flaw() string {
	nodes, packets := "the nodes lose", "packets are"
	if s.Name != "" {
		nodes, packets = "class "+s.Name+" loses", "class "+s.Name+" is"
	}
	if s.Model().IsSaturated() && s.Metrics[measure.SuccessProb].Mean < shutOut {
		return "saturated class " + s.Name + " gets next to nothing through"
	} else if unheard := s.Metrics[measure.UnheardNodes].Mean; unheard > 0 {
		return fmt.Sprintf("%s of %s every packet", show.Percent(unheard/float64(s.Config.Nodes)), nodes)
	} else if onTime, ok := s.Metrics[measure.OnTimeFraction]; ok && 1-onTime.Mean >= finding.NotableLoss {
		return fmt.Sprintf("only %s of %s on time", show.Share(onTime.Mean), packets)
	}
	return ""
}

// describeUnheard returns a sentence on the nodes whose timers lose them every packet, if there are any.
func (s steady) describeUnheard() string {
	unheard := s.Metrics[measure.UnheardNodes].Mean
	if !(unheard > 0) {
		return ""
	}
	return fmt.Sprintf(" On average %s of its %s nodes lose every packet, all through the run; more jitter would part their timers.",
		show.Brief(unheard), show.Rough(float64(s.Config.Nodes)))
}
