package study

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
)

// valuesOf returns the value of one parameter at each point of a study.
func valuesOf(t *testing.T, name, text string) (values []string) {
	t.Helper()
	parsed, err := Parse("study.toml", []byte(text))
	require.NoError(t, err, text)
	p, _ := model.ParamNamed(name)
	for point := range parsed.Size {
		values = append(values, p.Get(parsed.Point(point).Point()))
	}
	return values
}

func TestATimeIsRoundedOnlyWhereThereAreSlots(t *testing.T) {
	t.Parallel()
	const (
		network = "nodes = 5\nload = 0.1\nretry-limit = 0\nslot-time = '800ms'\n"
		pure    = network + "access = 'unslotted'\n"
		mixed   = network + "access = ['slotted', 'unslotted', 'sensing']\n"
		burst   = "burst = true\nnodes = 5\nretry-limit = 0\nslot-time = '800ms'\n"
	)
	for _, c := range []struct {
		name, text string
		want       []string
	}{
		{"wait", pure + "wait = ['2s', 1.5, '0s', '8ms']", []string{"2.5", "1.5", "0", "0.01"}},
		{"window", pure + "window = ['2s', 0.25, 3]", []string{"2.5", "0.25", "3"}},
		{"window", pure + "window = { from = 1, to = 2, count = 3 }", []string{"1", "1.5", "2"}},
		{"window", pure + "window = 'nodes/2'", []string{"2.5"}},
		{"a.wait", "airtime = '800ms'\n[[class]]\nname = 'a'\nnodes = 5\nload = 0.1\nwindow = 2\nwait = '1s'", []string{"1.25"}},
		{"wait", network + "wait = ['1s', '0s']", []string{"1", "0"}},
		{"wait", mixed + "wait = '1s'", []string{"1", "1.25", "1"}},
		{"window", mixed + "window = 'nodes/4'", []string{"1", "1.25", "1"}},
		{"over", burst + "access = ['slotted', 'unslotted', 'sensing']\nover = '1s'", []string{"1", "1.25", "1.25"}},
		{"barring-time", burst + "access = 'unslotted'\nbarring = 0.5\nbarring-time = '1s'", []string{"1.25"}},
	} {
		assert.Equal(t, c.want, valuesOf(t, c.name, c.text), c.text)
	}
	for _, text := range []string{network + "wait = 1.5", mixed + "window = 2.5", mixed + "wait = '8ms'"} {
		_, err := Parse("study.toml", []byte(text))
		assert.ErrorContains(t, err, "not a whole number of slots, as slotted access needs", text)
	}
}

func TestAWindowAloneIsFixed(t *testing.T) {
	t.Parallel()
	const class = "[[class]]\nname = 'a'\nnodes = 5\nload = 0.1\nwindow = 8\n"
	for _, text := range []string{class, class + "cutoff = 0"} {
		parsed, err := Parse("study.toml", []byte(text))
		require.NoError(t, err)
		// This spelling is part of the identity of a stored point.
		assert.Equal(t, "name=a nodes=5 load=0.1 cutoff=0 window=8", parsed.Point(0).Classes.String())
	}
	_, err := Parse("study.toml", []byte(class+"q = 0.5"))
	assert.ErrorContains(t, err, "lacks cutoff")
}
