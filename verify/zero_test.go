package verify_test

import (
	"context"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

// exported has every function of the public packages, and a pointer to each of their types that has methods.
func exported() (calls map[string]reflect.Value) {
	calls = map[string]reflect.Value{}
	for _, function := range []any{
		analytic.Abramson, analytic.LambertW0, analytic.LambertWMinus1, analytic.OfferedLoad, analytic.PhaseShare, analytic.Analyze, analytic.Approximate,
		analytic.Refine, analytic.Saturate, analytic.BianchiSensing, analytic.Bianchi,
		fastsim.Run, fastsim.NewWalker, fastsim.NewOutage,
		verify.FromAnalytic, verify.ToAnalytic, verify.FindCapacity, verify.List, verify.At, verify.File, verify.Tune,
		estimate.Audit, estimate.Plan, estimate.PlanBurst, estimate.SimulateBurst, estimate.SummarizeBurst, estimate.TimeToCollapse, estimate.BurstMetrics,
		estimate.FromFinding, estimate.Metrics, estimate.Timeline, estimate.Simulate, estimate.Summarize, estimate.SummarizeEach, estimate.SimulateOutage,
	} {
		value := reflect.ValueOf(function)
		calls[filepath.Base(runtime.FuncForPC(value.Pointer()).Name())] = value
	}
	for _, receiver := range []any{
		new(analytic.Analysis), new(analytic.Approximations), new(analytic.Saturation),
		new(fastsim.Config), new(fastsim.Network), new(fastsim.Shape), new(fastsim.Start), new(fastsim.Tally), new(fastsim.Walker), new(fastsim.Outage),
		new(verify.Check), new(verify.Claim), new(verify.Formula), new(verify.Report),
		new(estimate.BurstSummary), new(estimate.Class), new(estimate.Goal), new(estimate.Interval), new(estimate.Lifetime), new(estimate.Options), new(estimate.Outage), new(estimate.Summary),
	} {
		value := reflect.ValueOf(receiver)
		for i := range value.NumMethod() {
			calls[value.Type().Elem().String()+"."+value.Type().Method(i).Name] = value.Method(i)
		}
	}
	return calls
}

// needNoInput have an error to return, and nothing wrong with zero values.
var needNoInput = []string{"estimate.Audit"}

func TestZeroValuesAreRefusedAndNeverPanic(t *testing.T) {
	for name, call := range exported() {
		var args []reflect.Value
		for in := range call.Type().Ins() {
			if args = append(args, reflect.Zero(in)); in == reflect.TypeFor[context.Context]() {
				args[len(args)-1] = reflect.ValueOf(t.Context())
			}
		}
		if call.Type().IsVariadic() {
			args = args[:len(args)-1]
		}
		var results []reflect.Value
		if !assert.NotPanics(t, func() { results = call.Call(args) }, name) {
			continue
		}
		for _, result := range results {
			if result.Type() == reflect.TypeFor[error]() {
				assert.Equal(t, strings.HasSuffix(name, ".MarshalJSON") || slices.Contains(needNoInput, name), result.IsNil(), name)
			}
		}
	}
}

func TestEveryExportedCallIsTriedWithZeroValues(t *testing.T) {
	tried := exported()
	tried["verify.Gate"] = reflect.Value{} // its zero options ask for the whole gate
	for _, folder := range []string{"../analytic", "../fastsim", ".", "estimate"} {
		paths, err := filepath.Glob(filepath.Join(folder, "*.go"))
		require.NoError(t, err)
		for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
			require.NoError(t, err)
			for _, declaration := range file.Decls {
				function, ok := declaration.(*ast.FuncDecl)
				if !ok || !function.Name.IsExported() {
					continue
				}
				name := function.Name.Name
				if function.Recv != nil {
					name = strings.TrimPrefix(types.ExprString(function.Recv.List[0].Type), "*") + "." + name
				}
				_, found := tried[file.Name.Name+"."+name]
				assert.True(t, found || !token.IsExported(name), "%s of %s", name, path)
			}
		}
	}
}

func TestANilIteratorOrWalkerIsAnError(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.1, Cutoff: 1}, Slots: 100}
	_, err := estimate.SummarizeEach(config, 4, nil)
	require.ErrorContains(t, err, "iterator is nil")
	config.Load, config.Burst.Over = 0, 1
	_, err = estimate.SummarizeBurst(config, 4, nil)
	require.ErrorContains(t, err, "iterator is nil")
	_, err = (*fastsim.Walker)(nil).Walk(t.Context(), -1, 10, 10)
	require.ErrorContains(t, err, "NewWalker")
}

func TestTheResultOfNoRunGivesNoVerdict(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.1, Cutoff: 1}, Slots: 100}
	for _, empty := range []interface {
		Verdict() estimate.Verdict
		Answer() string
	}{
		estimate.BurstSummary{}, estimate.Summary{}, estimate.Summary{Config: config},
		estimate.Summary{}.WithSlotTime(time.Millisecond).WithRecovery(estimate.Recovery{Recovers: new(true)}),
	} {
		assert.Equal(t, estimate.Uncertain, empty.Verdict())
		assert.Regexp(t, "^UNCERTAIN: this is not the summary of any run", empty.Answer())
	}
	assert.False(t, verify.Report{}.Passed())
}
