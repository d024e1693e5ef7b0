package coverage

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
)

const (
	// mostDots is the most devices that a map shows one by one.
	mostDots = 2000
	// gridPackets give each square of a grid about a thousand.
	gridPackets = 2e6
	// packetsOfDevice give a device's loss to within about 5 percentage points, or closer if the loss is low. A very
	// large cell gets fewer, down to fewestOfDevice, so as to keep to mostPackets in all.
	packetsOfDevice = 400
	fewestOfDevice  = 40
	mostPackets     = 4e7
	// Each replication draws new timers and new shadowing, and gives a device about packetsInReplication.
	packetsInReplication = 4
	fewestReplications   = 4
	mostReplications     = 2000
)

// Survey is a run that has been planned to measure a cell's coverage.
type Survey struct {
	Config       fastsim.Config
	Replications int

	showsDots    bool // the map has each device, and no grid
	keepsDevices bool
}

// HasMap reports whether a network is a cell whose devices have positions.
func HasMap(network model.Model) bool { return network.IsCell() && network.Receiver.Cell.IsPlaced }

// HasFile reports whether some devices of a network come from a file.
func HasFile(network model.Model) bool { return network.AnyClass(isFromFile) }

func isFromFile(class model.Class) bool { return class.Devices != nil && class.Devices.Places != nil }

// NewSurvey plans the survey of a summary's network, which must have a map. The survey has the summary's seed and
// warm-up. With eachDevice, it is long enough to give the loss of each device of a file.
func NewSurvey(summary finding.Summary, eachDevice bool) Survey {
	network := summary.Model()
	survey := Survey{Config: model.WithTimeline(summary.Config, 0)}
	survey.Config.Observe = fastsim.Observe{Devices: true}
	survey.Config.Windows = 0
	survey.showsDots = network.Nodes <= mostDots && network.EveryClass(isFromFile)
	survey.keepsDevices = eachDevice || survey.showsDots

	devices := float64(network.Nodes)
	packetsEach := max(fewestReplications, gridPackets/devices)
	if survey.keepsDevices {
		packetsEach = min(max(fewestOfDevice, mostPackets/devices), packetsOfDevice)
	}
	if summary.Kind() == model.Bursts {
		survey.Replications = int(min(packetsEach, mostReplications))
		return survey
	}

	slots := survey.slotsInAll(network, packetsEach)
	// No more time goes on the warm-ups than on what they are for.
	replications := min(packetsEach/packetsInReplication, slots/float64(max(1, survey.Config.Warmup)), mostReplications)
	survey.Replications = max(fewestReplications, int(replications))
	survey.Config.Slots = int64(math.Ceil(min(slots/float64(survey.Replications), input.MaxSlots/2)))
	return survey
}

// slotsInAll returns the slots, over all replications, in which a device gets some packets. That is the average device
// or, if single devices are kept, the one that sends least often, as far as the work allows.
func (s Survey) slotsInAll(network model.Model, packetsEach float64) float64 {
	var load, slowestPeriod float64
	for _, class := range network.AllClasses() {
		period := class.Period()
		if class.IsSaturated() {
			period = class.AttemptSlots(0)
		}
		if class.IsSaturated() || class.Traffic.Load > 0 {
			load += float64(class.Nodes) / period
			slowestPeriod = max(slowestPeriod, period)
		}
	}
	if load == 0 {
		return 1
	}
	forAverageDevice := packetsEach * float64(network.Nodes) / load
	if !s.keepsDevices {
		return forAverageDevice
	}
	return max(forAverageDevice, min(packetsEach*slowestPeriod, mostPackets/load))
}

// Run simulates the survey. Only the Workers and Progress of the options are used, and the result depends on neither.
func (s Survey) Run(ctx context.Context, options fastsim.Options) (Coverage, error) {
	// An engine records the devices of only its first replications, so each batch of that many has a seed of its own.
	const seedStep = 0x9e3779b97f4a7c15
	batchSize := max(1, tally.MostDeviceRecords/s.Config.Nodes)
	workers, err := memory.Workers(s.Config, min(batchSize, s.Replications), options.Workers, memlimit.Available())
	if err != nil {
		return Coverage{}, err
	}
	pooled := newPool(s)
	config := s.Config
	for done := 0; done < s.Replications; done += batchSize {
		batch := fastsim.Options{
			Workers:      workers,
			Progress:     options.Progress,
			Replications: min(batchSize, s.Replications-done),
		}
		replications, err := fastsim.Run(ctx, config, batch)
		if err != nil {
			return Coverage{}, err
		}
		for _, counts := range replications {
			pooled.add(counts.Deployment)
		}
		config.Seed += seedStep
	}
	return pooled.coverage(), nil
}
