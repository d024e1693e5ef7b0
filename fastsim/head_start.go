package fastsim

import (
	"context"

	"github.com/alohabench/alohabench/fastsim/internal/coins"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
)

// miniatureSeedStep parts the seeds of a run's miniatures from each other, and from any seed that a person would type.
const miniatureSeedStep = 0xd1342543de82ef95

// takeHeadStart simulates the part of a replication's warm-up that its [model.HeadStart] leaves to miniatures, and
// puts the engine in the state that they reach. It returns the slots of the warm-up that remain.
func (r *replicator) takeHeadStart(ctx context.Context, replication int) (int64, error) {
	headStart := model.HeadStartOf(r.config)
	network, tossesCoins := r.engine.(*coins.Engine)
	if headStart.Halvings == 0 || !tossesCoins {
		return r.config.Warmup, nil
	}

	var state record.Saved
	for halvings := headStart.Halvings; halvings > 0; halvings-- {
		miniature := coins.New(specOf(Config{
			Network: model.Miniature(r.config.Network, halvings),
			Slots:   r.config.Warmup,
			Seed:    r.config.Seed + uint64(halvings)*miniatureSeedStep,
		}))
		miniature.Begin(replication)
		miniature.Restore(state)
		slots := headStart.SlotsAt(halvings, r.config.Warmup) >> halvings
		for miniature.Clock < slots {
			if err := ctx.Err(); err != nil {
				return 0, err
			}
			r.progress(miniature.Simulate(slots - miniature.Clock).Slots)
			if miniature.Err != nil {
				return 0, miniature.Err
			}
		}
		state = miniature.Save()
		for i := range state.Groups {
			state.Groups[i].Nodes *= 2
		}
	}
	network.Restore(state)
	return headStart.StageSlots, network.Err
}
