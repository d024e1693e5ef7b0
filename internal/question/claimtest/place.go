package claimtest

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
)

// These decide at how many candidates a search evaluates a formula.
const (
	// Each choice from a region's lists gets candidatesAlongRange for its first range, and
	// factorPerRange times as many for each further range.
	candidatesAlongRange, factorPerRange = 1000, 20
	mostCandidates, fewestCandidates     = 20_000, 200
	// mostSteps bounds the steps of arithmetic at all candidates together, so a slow formula gets fewer.
	mostSteps = 2e8
	// The steps of a formula can differ between networks, and are counted at one draw in stepsCountedEvery.
	stepsCountedEvery = 50
)

// place is a network in a region of a study.
type place struct {
	region int
	// coordinates has a number for each dimension of the region: a value in a range, or an index in a list.
	coordinates []float64
	point       model.Point // It is set for candidates only.
	excess      float64     // How far the error goes against the claim, as a run found or as is guessed.
}

// moved returns the place with another coordinate along one dimension.
func (p place) moved(dimension int, coordinate float64) place {
	coordinates := slices.Clone(p.coordinates)
	coordinates[dimension] = coordinate
	return place{region: p.region, coordinates: coordinates}
}

func hasRange(region study.Region) bool {
	return slices.ContainsFunc(region.Dimensions, func(d study.Dimension) bool { return d.IsRange })
}

// networkAt returns the request for a place, and whether that is a valid network. Not every place is:
// a load that is drawn from one range may be too much for the nodes that are drawn from another.
func (s *searcher) networkAt(p place) (param.Request, bool) {
	request, err := s.regions[p.region].At(p.coordinates)
	return request, err == nil
}

// surfaceAt returns the surface that a place lies on, and its position there. A position goes from 0
// to 1 along each range, on a logarithmic scale if the range is positive.
func (s *searcher) surfaceAt(p place) (*surface, []float64) {
	var position []float64
	indices := []int{p.region} // The region, and the choice from each of its lists.
	for i, dimension := range s.regions[p.region].Dimensions {
		coordinate := p.coordinates[i]
		from, to := dimension.From, dimension.To
		switch {
		case !dimension.IsRange:
			indices = append(indices, int(coordinate))
		case from > 0 && to > 0:
			position = append(position, math.Log(coordinate/from)/math.Log(to/from))
		default:
			position = append(position, (coordinate-from)/(to-from))
		}
	}
	key := fmt.Sprint(indices)
	if s.surfaces[key] == nil {
		s.surfaces[key] = new(surface)
	}
	return s.surfaces[key], position
}

// drawCandidates returns random networks from all over the regions that have ranges.
func (s *searcher) drawCandidates(ctx context.Context) []place {
	random := rand.New(rand.NewPCG(s.lastSeed, 0))
	draws := candidatesWanted(s.regions)
	var candidates []place
	for draw := 0; float64(draw) < draws && ctx.Err() == nil; draw++ {
		candidate := s.drawPlace(random)
		request, isNetwork := s.networkAt(candidate)
		if !isNetwork {
			continue
		}
		candidate.point = request.Point()
		candidates = append(candidates, candidate)
		if draw%stepsCountedEvery == 0 {
			values := claim.ValuesAt(candidate.point, func(measure.Metric) float64 { return placeholderMean })
			affordable := mostSteps / float64(s.claim.Steps(values))
			draws = min(draws, max(fewestCandidates, affordable))
		}
	}
	return candidates
}

// candidatesWanted returns how many candidates would cover some regions well.
func candidatesWanted(regions []study.Region) float64 {
	var total float64
	for _, region := range regions {
		wanted := float64(candidatesAlongRange / factorPerRange)
		for _, dimension := range region.Dimensions {
			if dimension.IsRange {
				wanted *= factorPerRange
			} else {
				wanted *= float64(dimension.Count)
			}
		}
		total += wanted
	}
	return min(mostCandidates, total)
}

// drawPlace returns a random place in a random region that has a range.
func (s *searcher) drawPlace(random *rand.Rand) place {
	p := place{region: random.IntN(len(s.regions))}
	for !hasRange(s.regions[p.region]) {
		p.region = random.IntN(len(s.regions))
	}
	for _, dimension := range s.regions[p.region].Dimensions {
		coordinate := float64(random.IntN(dimension.Count))
		if dimension.IsRange {
			coordinate = dimension.Between(random.Float64())
		}
		p.coordinates = append(p.coordinates, coordinate)
	}
	return p
}
