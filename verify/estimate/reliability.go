package estimate

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
)

// fewEvents is the count below which a normal interval is not to be trusted.
const fewEvents = 50

func setDrifts(i *Interval) { i.Drifts = true }

func setUnreliable(i *Interval) { i.Unreliable = true }

func (s *Summary) judgeReliability(config fastsim.Config, total fastsim.Tally, replications int) {
	if config.Start.Saturated {
		s.judgeCapture(config)
	} else {
		s.judgeTails(config, total)
	}
	if replications == 1 {
		return
	}
	if (config.Load > 0 || config.Start.Saturated) && total.Successes < fewEvents {
		s.mark(setUnreliable, SuccessProb, Throughput, MeanDelay, DelayP50, DelayP90, DelayP99)
		s.warn(fmt.Sprintf("Too few packets were delivered (%d) for reliable intervals.", total.Successes))
		if total.Attempts < fewEvents {
			s.mark(setUnreliable, Metrics()...)
		}
	} else if config.Observe.Delays && !config.Start.Saturated && total.Successes < 100*fewEvents {
		s.mark(setUnreliable, DelayP99)
		s.warn(fmt.Sprintf("Too few packets were delivered (%d) for a reliable interval of delay_p99.", total.Successes))
	}
	if collided := total.Attempts - float64(total.Successes); config.Nodes > 1 && total.Attempts > 0 && collided < fewEvents {
		s.mark(setUnreliable, SuccessProb, MeanDelay)
		s.warn(fmt.Sprintf("Too few attempts collided (%.0f) for reliable intervals of success_prob and mean_delay.", collided))
	}
	if canLose := config.Buffer > 0 && !config.Start.Saturated || config.MaxAttempts > 0; canLose && total.Losses < fewEvents {
		s.mark(setUnreliable, LossFraction)
		s.warn(fmt.Sprintf("Too few packets were lost (%d) for a reliable interval of loss_fraction.", total.Losses))
	}
}

func (s *Summary) judgeCapture(config fastsim.Config) {
	if config.Cutoff != fastsim.Infinite || config.MaxAttempts > 0 || config.Nodes == 1 {
		return
	}
	// This is known of the model (Barletta and Borgonovo, arXiv 1702.00991),
	// whether or not the run is precise enough to show it.
	if s.State == Stationary || s.State == Unjudged {
		s.State = Settling
	}
	s.mark(setDrifts, SuccessProb, AttemptRate, Throughput)
	s.warn("A saturated network with an infinite cutoff has no steady state: one node captures the channel for ever longer.")
}

// judgeTails applies the moments of the service time. A packet reaches phase i
// with probability (1−p)^i and stays about q^−i slots, so moment m diverges when
// 1−p ≥ q^m. A finite cutoff ends the sum, but that helps only if the run sends
// enough packets that deep.
func (s *Summary) judgeTails(config fastsim.Config, total fastsim.Tally) {
	collision, q := 1-s.Metrics[SuccessProb].Mean, config.Q
	deepest := config.Cutoff
	if config.MaxAttempts > 0 {
		deepest = min(deepest, config.MaxAttempts-1)
	}
	if !(collision >= q*q*q*q) || deepest == 0 || total.Attempts*math.Pow(collision, float64(deepest)) >= fewEvents {
		return
	}

	cause := "With an infinite cutoff"
	if deepest != fastsim.Infinite {
		cause = fmt.Sprintf("Few packets reached phase %d, so in this run", deepest)
	}
	s.mark(setUnreliable, MeanDelay)
	subject := "mean_delay"
	if config.Buffer == 0 {
		s.mark(setUnreliable, MeanBacklog)
		subject = "mean_backlog and mean_delay"
	}
	if collision < q*q {
		s.warn(fmt.Sprintf("%s service time is heavy-tailed (1−p = %.3g ≥ q⁴): intervals for %s are unreliable.", cause, collision, subject))
		return
	}
	s.mark(setUnreliable, BusyFraction)
	s.warn(fmt.Sprintf("%s service time is heavy-tailed (1−p = %.3g ≥ q²): intervals for busy_fraction, %s are unreliable.", cause, collision, subject))
	if deepest == fastsim.Infinite && config.Buffer == 0 {
		if s.State == Stationary || s.State == Unjudged {
			s.State = Unbounded
		}
		s.mark(setDrifts, MeanBacklog, MeanDelay)
		s.warn("The steady-state means of backlog and delay are infinite; the values shown hold for this horizon only.")
	}
}
