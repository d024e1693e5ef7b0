package study

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// readNetwork reads a network of steady traffic from a file, if there is any text for one, and from
// flags such as "q=0.1", "--class name=a q=0.1", "--let size=4" or "--versus a.q=0.2".
func readNetwork(t *testing.T, text string, flags ...string) (request param.Request, missing []string, err error) {
	t.Helper()
	var network Network
	if text != "" {
		path := filepath.Join(t.TempDir(), "network.toml")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		if network, err = LoadNetwork(path); err != nil {
			return request, nil, err
		}
	}
	if err := giveFlags(&network, flags); err != nil {
		return request, nil, err
	}
	if err := network.ReadSettings(&request, param.SlotTime, param.PresetSetting); err != nil {
		return request, nil, err
	}
	missing, err = network.Read(&request, param.WithRadio(param.Network))
	return request, missing, err
}

func giveFlags(network *Network, flags []string) (err error) {
	values := map[string]string{}
	var changes []Change
	for _, flag := range flags {
		name, text, _ := strings.Cut(flag, " ")
		switch name {
		case "--class":
			err = errors.Join(err, network.AddClass(text))
		case "--let":
			err = errors.Join(err, network.AddLet(text))
		case "--versus":
			key, value, _ := strings.Cut(text, "=")
			class, own, isOfClass := strings.Cut(key, ".")
			if !isOfClass {
				class, own = "", key
			}
			_, isParam := model.ParamNamed(own)
			changes = append(changes, Change{Class: class, Name: own, IsConstant: !isParam, Value: value})
		default:
			key, value, _ := strings.Cut(flag, "=")
			values[key] = value
		}
	}
	return errors.Join(err, network.Override(values), network.Vary(changes))
}

const (
	plainNetwork = "nodes = 10\nload = 0.1\nq = 0.2\ncutoff = 1\n"
	twoClasses   = "q = 0.2\ncutoff = 1\n" +
		"[[class]]\nname = 'Big meters'\nnodes = 10\nload = 0.1\n[[class]]\nnodes = 2\nrate = 0.01\n"
)

func TestFlagsOverrideAFile(t *testing.T) {
	for _, c := range []struct {
		file  string
		flags []string
		want  string
	}{
		{file: plainNetwork, flags: []string{"rate=0.02"}, want: "n=10 load=0.2 q=0.2 K=1"},
		{file: plainNetwork, flags: []string{"send-rule=1,1/4"}, want: "n=10 load=0.1 send-rule=1,0.25"},
		{file: plainNetwork, flags: []string{"airtime=2ms"}, want: "n=10 load=0.1 q=0.2 K=1 access=unslotted"},
		{
			file:  twoClasses,
			flags: []string{"--class name=big-meters nodes=20", "--versus 2.q=0.5"},
			want:  "K=1; Big meters: n=20 load=0.1 q=0.2; 2: n=2 load=0.02 q=0.5",
		},
	} {
		request, missing, err := readNetwork(t, c.file, c.flags...)
		require.NoError(t, err, c.flags)
		assert.Empty(t, missing)
		assert.Equal(t, c.want, model.Label(request.Config))
	}
}

func TestWhatIsMissingIsLeftToTheCommand(t *testing.T) {
	_, missing, err := readNetwork(t, "", "nodes=10", "cutoff=1")
	require.NoError(t, err)
	assert.Equal(t, []string{"load", "q"}, missing)
}

func TestARefusalBlamesTheLineOrTheFlags(t *testing.T) {
	for want, given := range map[string][]string{
		"line 5: a network has no cases":      {plainNetwork + "[[case]]"},
		"line 5: buffer takes one value":      {plainNetwork + "buffer = [1, 2]"},
		"a rule is one string":                {"send-rule = [1, 0.5]"},
		"line 5: it describes a burst":        {plainNetwork + "burst = true"},
		"line 5: this command takes no start": {plainNetwork + "start = 'empty'"},
		"line 2: at the point n=1 load=2":     {strings.Replace(plainNetwork, "0.1", "2", 1), "nodes=1"},
		"only a study file takes formulas":    {plainNetwork, "q=1/nodes"},
		`line 11: the class "3" lacks nodes`:  {twoClasses + "\n[[class]]\nload = 0.1"},
		"in the flags: nodes is never used":   {twoClasses, "nodes=3"},
		"in the flags: jitter is never used":  {twoClasses, "jitter=3"},
		`the network has no class "x"`:        {twoClasses, "x.q=0.1"},
		`unknown key "node"`:                  {"", "--class node=3"},
		"nodes is given twice":                {"", "--class nodes=3 nodes=4"},
		"load is given twice":                 {twoClasses, "--class name=2 load=0.1", "--class name=2 rate=0.1"},
		"channels is for the whole network":   {"", "--class channels=2"},
		"preset lorawan is for the whole":     {"", "--class preset=lorawan"},
	} {
		_, _, err := readNetwork(t, given[0], given[1:]...)
		assert.ErrorContains(t, err, want)
	}
}

func TestAClassHasItsOwnKeysAndThoseAboveIt(t *testing.T) {
	var network Network
	require.NoError(t, network.AddClass("name=Alarms nodes=3"))
	require.NoError(t, network.Override(map[string]string{"q": "0.1"}))
	name, gives := network.KeysOf("", model.Steady)
	assert.Equal(t, "Alarms", name)
	assert.Equal(t, []bool{true, true, false}, []bool{gives("nodes"), gives("q"), gives("load")})
	_, gives = network.KeysOf("meters", model.Steady)
	assert.Nil(t, gives)
}

func TestTheShortestAirtimeIsTheDefaultSlot(t *testing.T) {
	const start = "nodes = 5\nload = 0.001\nretry-limit = 0\n"
	for rest, wantSeconds := range map[string]float64{
		"airtime = ['4ms', '2ms']":                             0.002,
		"airtime = '4ms'\n[[case]]\n[[case]]\nairtime = '3ms'": 0.003,
		"airtime = '4ms'\nslot-time = '1ms'":                   0.001,
		"airtime = 2":                                          0,
		// At SF7, a frame of 33 bytes has 70.25 symbols of 1.024 ms.
		"preset = 'lorawan'\nsf = [9, 7]\npayload = 20": 1,
	} {
		assert.InDelta(t, wantSeconds, points(t, start+rest)[0].SlotSeconds, 1e-12, rest)
	}
}
