package verify_test

import (
	"context"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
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

// exportedCalls returns every function and method of the public packages, by its qualified name. Each
// method is bound to the zero value of its type.
func exportedCalls() map[string]reflect.Value {
	calls := map[string]reflect.Value{}
	for _, function := range []any{
		analytic.Abramson, analytic.LambertW0, analytic.LambertWMinus1, analytic.OfferedLoad, analytic.PhaseShare,
		analytic.Analyze, analytic.Approximate, analytic.Refine, analytic.Saturate, analytic.BianchiSensing,
		analytic.Bianchi,
		fastsim.Run, fastsim.NewWalker, fastsim.NewOutage, fastsim.NewStepper,
		fastsim.ParseProtocol, fastsim.BuiltInProtocol, fastsim.ReadPlaces, fastsim.PlacesAt,
		verify.FromAnalytic, verify.ToAnalytic, verify.FindCapacity, verify.List, verify.At, verify.File,
		verify.Tune,
		estimate.Audit, estimate.Plan, estimate.PlanBurst, estimate.SimulateBurst, estimate.SummarizeBurst,
		estimate.TimeToCollapse, estimate.BurstMetrics, estimate.FromFinding, estimate.Metrics, estimate.Timeline,
		estimate.Simulate, estimate.Summarize, estimate.SummarizeEach, estimate.SimulateOutage,
	} {
		value := reflect.ValueOf(function)
		calls[filepath.Base(runtime.FuncForPC(value.Pointer()).Name())] = value
	}
	for _, receiver := range []any{
		new(analytic.Analysis), new(analytic.Approximations), new(analytic.Saturation),
		new(fastsim.Config), new(fastsim.Network), new(fastsim.Shape), new(fastsim.Start), new(fastsim.Tally),
		new(fastsim.Walker), new(fastsim.Outage), new(fastsim.Stepper), new(fastsim.Protocol), new(fastsim.Places),
		new(verify.Check), new(verify.Claim), new(verify.Formula), new(verify.Report),
		new(estimate.BurstSummary), new(estimate.Class), new(estimate.Goal), new(estimate.Interval),
		new(estimate.Lifetime), new(estimate.Options), new(estimate.Outage), new(estimate.Summary),
	} {
		value := reflect.ValueOf(receiver)
		for i := range value.NumMethod() {
			calls[value.Type().Elem().String()+"."+value.Type().Method(i).Name] = value.Method(i)
		}
	}
	return calls
}

// acceptsZeroValues reports whether a call that can return an error finds nothing wrong with zero values.
func acceptsZeroValues(name string) bool {
	return strings.HasSuffix(name, ".MarshalJSON") || slices.Contains([]string{
		"estimate.Audit", "fastsim.Outage.SetLateStart",
		// The zero set of places stands for none. Its text is empty, and it conflicts with nothing.
		"place.Set.MarshalText", "place.Set.UnmarshalText",
		"place.Set.CheckBeside", "place.Set.CheckBesideDisc", "place.Set.CheckLoneDevices",
	}, name)
}

// zeroArguments returns the zero value for each parameter of a function, except that a context is a real one.
func zeroArguments(ctx context.Context, function reflect.Type) []reflect.Value {
	var arguments []reflect.Value
	for parameter := range function.Ins() {
		if parameter == reflect.TypeFor[context.Context]() {
			arguments = append(arguments, reflect.ValueOf(ctx))
		} else {
			arguments = append(arguments, reflect.Zero(parameter))
		}
	}
	if function.IsVariadic() {
		return arguments[:len(arguments)-1]
	}
	return arguments
}

func TestZeroValuesAreRefusedAndNeverPanic(t *testing.T) {
	for name, call := range exportedCalls() {
		var results []reflect.Value
		assert.NotPanics(t, func() { results = call.Call(zeroArguments(t.Context(), call.Type())) }, name)
		for _, result := range results {
			if result.Type() == reflect.TypeFor[error]() {
				assert.Equal(t, acceptsZeroValues(name), result.IsNil(), name)
			}
		}
	}
}

// declaredCalls lists the exported functions of a source file, and the exported methods of its exported
// types, by their qualified names.
func declaredCalls(t *testing.T, path string) []string {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
	require.NoError(t, err)
	var names []string
	for _, declaration := range file.Decls {
		function, isFunction := declaration.(*ast.FuncDecl)
		if !isFunction || !function.Name.IsExported() {
			continue
		}
		name := function.Name.Name
		if function.Recv != nil {
			receiver := strings.TrimPrefix(types.ExprString(function.Recv.List[0].Type), "*")
			name = receiver + "." + name
		}
		if token.IsExported(name) {
			names = append(names, file.Name.Name+"."+name)
		}
	}
	return names
}

func TestEveryExportedCallIsTriedWithZeroValues(t *testing.T) {
	tried := slices.Collect(maps.Keys(exportedCalls()))
	tried = append(tried, "verify.Gate") // It is not tried, since its zero options ask for the whole gate.
	for _, folder := range []string{"../analytic", "../fastsim", ".", "estimate"} {
		paths, err := filepath.Glob(filepath.Join(folder, "*.go"))
		require.NoError(t, err)
		for _, path := range paths {
			if strings.HasSuffix(path, "_test.go") {
				continue
			}
			for _, name := range declaredCalls(t, path) {
				assert.True(t, slices.Contains(tried, name), "%s of %s", name, path)
			}
		}
	}
}

func TestANilIteratorOrWalkerIsAnError(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.1, Cutoff: 1}, Slots: 100}
	_, err := estimate.SummarizeEach(config, 4, nil)
	require.ErrorContains(t, err, "iterator is nil")
	config.Load = 0
	config.Burst.Over = 1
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
