package results

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func isMetric(column string) bool { return measure.Metric(column).Definition().Metric != "" }

// isKnownColumn reports whether a column is that of a parameter or a metric.
func isKnownColumn(column string) bool {
	_, isParam := model.ParamNamed(column)
	return isParam || isMetric(column)
}

// indexColumns returns the index of each column by its name. Only columns without a name may repeat.
func indexColumns(header []string) (map[string]int, error) {
	indices := map[string]int{}
	for i, column := range header {
		if _, isRepeated := indices[column]; isRepeated && column != "" {
			return nil, fmt.Errorf("two columns are called %s", column)
		}
		indices[column] = i
	}
	return indices, nil
}
