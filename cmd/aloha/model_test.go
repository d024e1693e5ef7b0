package main

import (
	"cmp"
	"flag"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/compare"
	"github.com/alohabench/alohabench/internal/study/store"
	"github.com/alohabench/alohabench/internal/testkit"
)

var update = flag.Bool("update", false, "write the manual's table of parameters again")

// fieldsOf returns each field of a struct that is no struct itself, by its path.
func fieldsOf(value reflect.Value, path string, into map[string]reflect.Value) map[string]reflect.Value {
	if value.Kind() != reflect.Struct || value.Type() == reflect.TypeFor[model.Classes]() {
		into[path] = value
		return into
	}
	for field, inner := range value.Fields() {
		fieldsOf(inner, path+"."+field.Name, into)
	}
	return into
}

// variants changes each field of the public types in turn, to a value that some parameter should give.
func variants(t *testing.T, visit func(t *testing.T, from, to fastsim.Config)) {
	type public struct {
		Network fastsim.Network
		Start   fastsim.Start
		Burst   fastsim.Burst
	}
	for path := range fieldsOf(reflect.ValueOf(public{}), "", map[string]reflect.Value{}) {
		from := public{Network: fastsim.Network{Nodes: 6, Load: 0.1, Q: 0.2, Cutoff: 1}}
		if strings.HasPrefix(path, ".Burst") {
			from.Network.Load, from.Burst = 0, fastsim.Burst{Over: 2, Shape: fastsim.Shape{A: 2, B: 2}, Barring: 0.5, BarringTime: 5}
		}
		switch path {
		case ".Network.SendRule", ".Network.WindowRule":
			from.Network = fastsim.Network{Nodes: 6, Load: 0.1, MaxAttempts: 1}
		case ".Network.Jitter":
			from.Network.Traffic = "periodic"
		case ".Network.CaptureDB", ".Network.PowerDB":
			from.Network.Capture = true
		case ".Network.Airtime", ".Network.DutyCycle", ".Burst.OverFraction":
			from.Network.Access = "unslotted"
		case ".Network.SuccessTime", ".Network.CollisionTime":
			from.Network.Access = "sensing"
		}
		to := from
		switch field := fieldsOf(reflect.ValueOf(&to).Elem(), "", map[string]reflect.Value{})[path]; field.Kind() {
		case reflect.Bool:
			field.SetBool(true)
		case reflect.Float64:
			field.SetFloat(cmp.Or(map[string]float64{".Network.Deadline": 2.5, ".Network.SuccessTime": 2.5, ".Network.CollisionTime": 2.5}[path], 0.25))
		case reflect.String:
			field.SetString(cmp.Or(map[string]string{".Network.Traffic": "periodic", ".Network.Access": "sensing"}[path], "1,0.5"))
		case reflect.Struct:
			to.Network = from.Network.WithClasses(fastsim.Class{Name: "Big one"}, fastsim.Class{Network: fastsim.Network{Nodes: 2, WindowRule: "2+i"}})
		default:
			field.SetInt(3)
		}
		t.Run(path, func(t *testing.T) {
			visit(t, fastsim.Config{Network: from.Network, Start: from.Start, Burst: from.Burst}, fastsim.Config{Network: to.Network, Start: to.Start, Burst: to.Burst})
		})
	}
}

func TestEveryFieldOfTheModelIsInEveryPlace(t *testing.T) {
	variants(t, func(t *testing.T, from, to fastsim.Config) {
		want := model.PointOf(to)
		assert.NotEqual(t, model.Of(from), want.Model(), "the normalised model")
		assert.NotEqual(t, model.Label(from), want.String(), "a label, which seeds the gate's runs")
		assert.NotEqual(t, store.Identity(from), store.Identity(to), "a point's identity")

		line, keys := "simulate --warmup 0 --slots 50", "warmup = 0\nslots = 50\n"
		if to.IsBurst() {
			line, keys = "burst", "burst = true\n"
		}
		for _, p := range want.Kind().Params() {
			if value := p.Get(want); value != p.Default && (p.Shared || to.Classes.IsEmpty()) {
				line, keys = line+" --"+p.Name+" "+value, keys+fmt.Sprintf("%s = %q\n", p.Name, value)
			}
		}
		keys += "replications = 1\n"
		for _, class := range want.Members() {
			keys += fmt.Sprintf("[[class]]\nname = %q\n", class.Name)
			for _, p := range want.Kind().Params() {
				if value := p.Get(class.Point); value != p.Default {
					keys += fmt.Sprintf("%s = %q\n", p.Name, value)
				}
			}
		}
		if !to.Classes.IsEmpty() {
			file := filepath.Join(t.TempDir(), "network.toml")
			write(t, file, keys)
			line += " --network " + file
		}
		got := decode[struct{ Config question.Config[struct{}] }](t, line+" --replications 1")
		assert.Equal(t, to, model.WithPoint(fastsim.Config{}, got.Config.Point), "flags and JSON")

		out := t.TempDir()
		sweepInto(t, out, keys)
		table, err := readResults(out)
		require.NoError(t, err)
		row, err := table.Config(table.Rows[0])
		require.NoError(t, err)
		assert.Equal(t, to, row, "a study and its columns")
	})
}

func TestEveryVerdictIsTheWordBeforeTheColon(t *testing.T) {
	testkit.Slow(t)
	type said struct{ Answer, Verdict string }
	for line, want := range map[string]string{
		"simulate" + point + "--slots 2e4":                                            "safe",
		"simulate --nodes 5000 --load 0.3 --q 2e-4 --cutoff 1 --warmup 0 --slots 1e5": "not_settled",
		"simulate --nodes 9 --load 0.1 --retry-limit 0 --error-rate 20%":              "lossy",
		"verify --nodes 9 --load 0.3 --q 0.1 --cutoff 1 --error-rate 0.5":             "unsafe",
		"burst --nodes 50 --q 0.01 --cutoff 1 --budget 9 --error-rate 0.1":            "not_drained",
		"collapse --nodes 50 --load 0.25 --q 0.1 --cutoff 1 --error-rate 0.1":         "lifetime",
		"collapse" + point + "--level 5":                                              "time_to_a_backlog_of_5",
	} {
		got := decode[said](t, line)
		word, _, _ := strings.Cut(got.Answer, ":")
		assert.Equal(t, []string{want, want}, []string{got.Verdict, strings.ReplaceAll(strings.ToLower(word), " ", "_")}, line)
	}
	assert.Equal(t, "unsafe", decode[said](t, "analyze"+point+"--q 0.05").Verdict)
}

func TestComparisonsAndSweepsPassOnThePilotsWarnings(t *testing.T) {
	const want = "The warm-up of 10 slots looks too short"
	assert.Contains(t, strings.Join(decode[compare.Result](t, "compare"+point+"--warmup 10 --versus q=0.025").Warnings, " "), "In B: "+want)
	out, study := t.TempDir(), studyFile(t, "nodes = 50\nload = 0.3\nq = 0.02\ncutoff = 1\nwarmup = 10")
	for range 2 { // the second time, from the folder
		assert.Contains(t, strings.Join(decode[sweepResult](t, "sweep", study, "--out", out).Warnings, " "), "At 1 of 1 points, such as n=50 load=0.3 q=0.02 K=1: "+want)
	}
}
