package main

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/study/results"
	"github.com/alohabench/alohabench/internal/study/store"
	"github.com/alohabench/alohabench/internal/testkit"
)

// fieldsOf adds to a map each field of a struct that is no struct itself, by its path, and returns the map.
func fieldsOf(value reflect.Value, path string, into map[string]reflect.Value) map[string]reflect.Value {
	isOpaque := value.Type() == reflect.TypeFor[model.Classes]() || value.Type() == reflect.TypeFor[fastsim.Protocol]()
	if value.Type() == reflect.TypeFor[fastsim.LoRaWAN]() || path == ".Burst.Join" {
		return into // TestEveryFieldOfACellIsInEveryPlace has these.
	}
	if value.Kind() != reflect.Struct || isOpaque {
		into[path] = value
		return into
	}
	for field, inner := range value.Fields() {
		fieldsOf(inner, path+"."+field.Name, into)
	}
	return into
}

// publicFields has the public types whose every field some parameter should set.
type publicFields struct {
	Network fastsim.Network
	Start   fastsim.Start
	Burst   fastsim.Burst
}

func (p publicFields) config() fastsim.Config {
	return fastsim.Config{Network: p.Network, Start: p.Start, Burst: p.Burst}
}

// baseFor returns a valid configuration in which the field at a path has a meaning.
func baseFor(path string) publicFields {
	base := publicFields{Network: fastsim.Network{Nodes: 6, Load: 0.1, Q: 0.2, Cutoff: 1}}
	if strings.HasPrefix(path, ".Burst") {
		base.Network.Load = 0
		base.Burst = fastsim.Burst{Over: 2, Shape: fastsim.Shape{A: 2, B: 2}, Barring: 0.5, BarringTime: 5}
	}
	switch path {
	case ".Network.SendRule", ".Network.WindowRule", ".Network.Protocol":
		base.Network = fastsim.Network{Nodes: 6, Load: 0.1, MaxAttempts: 1}
	case ".Network.DropOldest":
		base.Network.Buffer = 2
	case ".Network.Jitter":
		base.Network.Traffic = "periodic"
	case ".Network.CaptureDB", ".Network.PowerDB":
		base.Network.Capture = true
	case ".Network.Airtime", ".Network.DutyCycle", ".Burst.OverFraction",
		".Network.WindowFraction", ".Network.WaitFraction", ".Burst.BarringTimeFraction":
		base.Network.Access = "unslotted"
	case ".Network.SuccessTime", ".Network.CollisionTime":
		base.Network.Access = "sensing"
	}
	return base
}

// withFieldChanged returns a copy of a configuration with another valid value in the field at a path.
func withFieldChanged(base publicFields, path string) publicFields {
	floats := map[string]float64{".Network.Deadline": 2.5, ".Network.SuccessTime": 2.5, ".Network.CollisionTime": 2.5}
	texts := map[string]string{".Network.Traffic": "periodic", ".Network.Access": "sensing"}
	changed := base
	field := fieldsOf(reflect.ValueOf(&changed).Elem(), "", map[string]reflect.Value{})[path]
	switch field.Kind() {
	case reflect.Bool:
		field.SetBool(true)
	case reflect.Float64:
		field.SetFloat(cmp.Or(floats[path], 0.25))
	case reflect.String:
		field.SetString(cmp.Or(texts[path], "1,0.5"))
	case reflect.Struct:
		if path == ".Network.Protocol" {
			changed.Network.Protocol, _ = fastsim.BuiltInProtocol("mild") // A failure would leave the point unchanged.
			break
		}
		changed.Network = base.Network.WithClasses(
			fastsim.Class{Name: "Big one"},
			fastsim.Class{Network: fastsim.Network{Nodes: 2, WindowRule: "2+i"}},
		)
	default:
		field.SetInt(3)
	}
	return changed
}

// spell returns a command line and a study file that each describe a point. The line leaves out any classes.
func spell(point model.Point) (line, file string) {
	line = "simulate --warmup 0 --slots 50"
	file = "warmup = 0\nslots = 50\n"
	if point.Kind() == model.Bursts {
		line = "burst"
		file = "burst = true\n"
	}
	for _, p := range point.Kind().Params() {
		value := p.Get(point)
		if value != p.Default && (p.Shared || point.Classes.IsEmpty()) {
			line += " --" + p.Name + "=" + value
			file += fmt.Sprintf("%s = %q\n", p.Name, value)
		}
	}
	file += "replications = 1\n"
	for _, class := range point.Members() {
		file += fmt.Sprintf("[[class]]\nname = %q\n", class.Name)
		for _, p := range point.Kind().Params() {
			if value := p.Get(class.Point); value != p.Default {
				file += fmt.Sprintf("%s = %q\n", p.Name, value)
			}
		}
	}
	return line + " --replications 1", file
}

func TestEveryFieldOfTheModelIsInEveryPlace(t *testing.T) {
	t.Parallel()
	for path := range fieldsOf(reflect.ValueOf(publicFields{}), "", map[string]reflect.Value{}) {
		base := baseFor(path)
		t.Run(path, func(t *testing.T) {
			assertChangeIsEverywhere(t, base.config(), withFieldChanged(base, path).config())
		})
	}
}

func assertChangeIsEverywhere(t *testing.T, from, to fastsim.Config) {
	t.Helper()
	want := model.PointOf(to)
	assert.NotEqual(t, model.Of(from), want.Model(), "the normalised model")
	assert.NotEqual(t, model.Label(from), want.String(), "a label, which seeds the gate's runs")
	assert.NotEqual(t, store.Identity(from), store.Identity(to), "a point's identity")

	line, file := spell(want)
	if !to.Classes.IsEmpty() {
		line += " --network " + networkFile(t, file)
	}
	got := decode[struct{ Config question.Config[struct{}] }](t, line)
	assert.Equal(t, to, model.WithPoint(fastsim.Config{}, got.Config.Point), "flags and JSON")

	out := t.TempDir()
	sweepInto(t, out, file)
	table, err := results.Open(out)
	require.NoError(t, err)
	row, err := table.Config(table.Rows[0])
	require.NoError(t, err)
	assert.Equal(t, to, row, "a study and its columns")
}

func TestEveryVerdictIsTheWordBeforeTheColon(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	type said struct{ Answer, Verdict string }
	for line, want := range map[string]string{
		"simulate" + point + "--slots 2e4":                                                    "safe",
		"simulate --nodes 5000 --load 0.3 --q 2e-4 --cutoff 1 --warmup 0 --slots 1e5":         "not_settled",
		"simulate --nodes 9 --load 0.1 --retry-limit 0 --error-rate 20%":                      "lossy",
		"verify --nodes 9 --load 0.3 --q 0.1 --cutoff 1 --error-rate 0.5":                     "unsafe",
		"burst --nodes 50 --q 0.01 --cutoff 1 --budget 9 --error-rate 0.1":                    "not_drained",
		"collapse --nodes 50 --load 0.25 --q 0.1 --cutoff 1 --error-rate 0.1 --precision 50%": "lifetime",
		"collapse" + point + "--level 5":                                                      "time_to_a_backlog_of_5",
	} {
		got := decode[said](t, line)
		word, _, _ := strings.Cut(got.Answer, ":")
		assert.Equal(t, want, got.Verdict, line)
		assert.Equal(t, want, strings.ReplaceAll(strings.ToLower(word), " ", "_"), line)
	}
	assert.Equal(t, "unsafe", decode[said](t, "analyze"+point+"--q 0.05").Verdict)
}

func TestComparisonsAndSweepsPassOnThePilotsWarnings(t *testing.T) {
	t.Parallel()
	const want = "The warm-up of 10 slots looks too short"
	compared := decode[question.Header](t, "compare"+point+"--warmup 10 --versus q=0.025")
	assert.Contains(t, strings.Join(compared.Warnings, " "), "In B: "+want)

	out := t.TempDir()
	study := studyFile(t, "nodes = 50\nload = 0.3\nq = 0.02\ncutoff = 1\nwarmup = 10")
	for range 2 { // the second time, from the folder
		swept := decode[question.Header](t, "sweep", study, "--out", out)
		assert.Contains(t, strings.Join(swept.Warnings, " "),
			"At 1 of 1 points, such as n=50 load=0.3 q=0.02 K=1: "+want)
	}
}
