package study

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
)

func TestARegionHasThePointsOfItsStudyAndThoseBetween(t *testing.T) {
	s := parsed(t, "nodes = [10, 20]\nload = 0.1\ncutoff = 1\n[[case]]\nq = 0.5\n"+
		"[[case]]\nname = 'scaled'\nq = { from = '0.25/nodes', to = '4/nodes', count = 3, scale = 'log' }")
	regions := s.Regions()
	require.Len(t, regions, 2)
	assert.Equal(t, "q 0.5", regions[0].Name)
	for point := range s.Size {
		region, places := s.Locate(point)
		request, err := regions[region].At(places)
		require.NoError(t, err)
		assert.Equal(t, s.Point(point).Config, request.Config, point)
	}

	between, err := regions[1].At([]float64{1, 2})
	require.NoError(t, err)
	assert.Equal(t, "n=20 load=0.1 q=0.1 K=1", model.Label(between.Config))
	_, err = regions[1].At([]float64{0, 40})
	assert.ErrorContains(t, err, "out of range")
}

func TestOriginSaysHowAStudyCameToAPoint(t *testing.T) {
	s := parsed(t, "preset = '802.11a'\npayload = 20\nnodes = 10\n"+
		"[[case]]\nname = 'near'\ndata-rate = 6\nload = 0.1\n[[case]]\nname = 'far'\ndata-rate = 9\nload = 'nodes / 1000'")
	for point, want := range [][]string{{"near", "6", ""}, {"far", "9", "nodes/1000"}} {
		columns, cells := s.Origin(point)
		assert.Equal(t, []string{"case", "data_rate", "load_formula"}, columns)
		assert.Equal(t, want, cells)
	}
	assert.Regexp(t, "^far: n=10 load=0.01 ", s.Label(1))
}

func TestTheCellsOfARowGiveItsPoint(t *testing.T) {
	cells := map[string]string{
		"classes": "Big meters; 2", "nodes": "12", "airtime": "1", "throughput": "0.1", "channels": "1",
		"big_meters.nodes": "10", "big_meters.load": "0.1", "big_meters.q": "2/nodes", "big_meters.cutoff": "1",
		"2.nodes": "2", "2.load": "0.02", "2.q": "0.2", "2.cutoff": "1", "2.buffer": "",
	}
	config, err := PointOf(cells, model.Steady)
	require.NoError(t, err)
	assert.Equal(t, points(t, twoClasses)[0].Network, config.Network)
}
