package compare

import (
	"fmt"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/study/results"
)

// ParseVersus reads the changes that make B of A, such as "q=0.03,cutoff=2". It refuses two values for
// one key, since one of them would be dropped in silence. A key may have several bounds, such as "q>0.1".
func ParseVersus(texts []string) ([]results.Condition, error) {
	changes, err := results.ParseConditions("versus", texts)
	if err != nil {
		return nil, err
	}
	if changes == nil {
		return nil, question.UsageError("missing --versus, the change that makes the second setting")
	}
	values := map[string]string{}
	for _, change := range changes {
		if change.Operator != "=" {
			continue
		}
		if first, isRepeated := values[change.Column]; isRepeated {
			return nil, &input.Error{
				Field:   "versus",
				Value:   strconv.Quote(change.String()),
				Reason:  fmt.Sprintf("%s is given twice, first as %s", change.Column, first),
				Allowed: "one value for each key; a study compares more",
			}
		}
		values[change.Column] = change.Value
	}
	return changes, nil
}

// Overrides returns the changes that make B of A as the keys and values of a network's file. The key
// of a class's parameter is "class.name". Each change must give a value to a parameter whose name
// canChange accepts.
func Overrides(changes []results.Condition, canChange func(name string) bool) (map[string]string, error) {
	overrides := map[string]string{}
	for _, change := range changes {
		parameter, isKnown := model.ParamNamed(change.Column)
		if !isKnown || change.Operator != "=" || !canChange(parameter.Name) {
			return nil, &input.Error{
				Field:   "versus",
				Value:   strconv.Quote(change.String()),
				Reason:  "not a new value for a parameter of the network",
				Allowed: "such as q=0.03; presets are compared as the cases of a study",
			}
		}
		key := parameter.Name
		if parameter.Class != "" {
			key = parameter.Class + "." + key
		}
		overrides[key] = change.Value
	}
	return overrides, nil
}
