package study

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAPresetBeatsTheKeysAboveIt(t *testing.T) {
	const (
		network = "nodes = 20\nload = 0.2\n"
		lora    = "preset = 'lorawan'\nsf = 7\npayload = 20\n"
	)
	for _, c := range []struct{ above, own string }{
		{above: "q = 0.02\ncutoff = 1\n", own: "preset = 'wifi'\n"},
		{above: "q = [0.02, 0.04]\nretry-limit = 2\n", own: "preset = 'wifi'\ncutoff = 3\n"},
		{above: "send-rule = '1,1/4'\n", own: "preset = 'ethernet'\n"},
		{above: "airtime = '1ms'\nchannels = 2\n", own: lora},
	} {
		assert.Equal(t, labels(t, network+c.own), labels(t, network+c.above+"[[case]]\n"+c.own), c.above)
	}
	for _, above := range []string{"q = 0.02\ncutoff = 1\n", "send-rule = '1,1/4'\n", "preset = 'ethernet'\n"} {
		const classes = "[[class]]\nname = 'a'\n[[class]]\nname = 'b'\npreset = 'wifi'\n"
		got := points(t, network+above+classes)[0].Point().Members()[1]
		assert.Equal(t, labels(t, network+"preset = 'wifi'")[0], got.String(), above)
	}
}

func TestTheKeysThatAPresetReplacesAreNamedAndHoldInOtherCases(t *testing.T) {
	const source = "nodes = 20\nload = 0.2\nq = 0.02\ncutoff = 1\n[[case]]\n[[case]]\npreset = 'wifi'\n"
	want := []string{"n=20 load=0.2 q=0.02 K=1", "n=20 load=0.2 q=0.5 K=6 window=16 retry-limit=6"}
	assert.Equal(t, want, labels(t, source))
	s := parsed(t, source)
	assert.Contains(t, s.Preset, "replaces the study's cutoff and q")
	assert.NotContains(t, s.Preset, "your own")
}
