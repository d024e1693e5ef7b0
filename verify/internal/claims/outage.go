package claims

import (
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var outageClaims = []Claim{{
	ID: "simulator-outage", Title: "Outages match the exact chain",
	Statement: "With cutoff 1 and a buffer of 1, the time to recover from an outage and the packets that it costs are those of the backlog's Markov chain.",
	Finding:   "The losses show an outage that is 0.3% too long, and the time a level that is one packet off.",
	Checks: func() []check.Check {
		n := network(100, 0.1, 0.002, 1)
		n.Buffer = 1
		r := check.Run{Config: fastsim.Config{Network: n, Warmup: 200, Slots: 3000}, Replications: 4e4, Level: 25, Outage: true}
		read := func(quantity string, of func(check.Sample, float64, float64) check.Reading) check.Check {
			return check.Sampled(r, fmt.Sprintf("%s, after an outage of %d slots", quantity, r.Slots), check.Exact, func(s check.Sample) check.Reading {
				slots, lost, err := chain.AfterOutage(n, int(r.Warmup), int(r.Slots), int(r.Level))
				return of(s, valid(slots, err), lost)
			})
		}
		return []check.Check{
			read("recovery_time", func(s check.Sample, slots, _ float64) check.Reading {
				return check.Reading{Estimate: s.Fates.Time.Estimate(), Predicted: slots}
			}),
			read("packets_lost", func(s check.Sample, _, lost float64) check.Reading {
				return check.Reading{Estimate: s.Fates.Lost[0].Estimate(), Predicted: lost}
			}),
		}
	},
}}
