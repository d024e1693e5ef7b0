package wording

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// missedDeadline returns a clause on the class, or the network without classes, that has the fewest packets on time.
// It is empty if every deadline is met, or is missed only by packets that are lost, of which a headline already tells.
func missedDeadline(summary finding.Summary) string {
	var clause string
	fewestOnTime := finding.LeastOnTime
	for _, class := range summary.EachClass() {
		onTime, hasDeadline := class.Metrics[measure.OnTimeFraction]
		isOnlyLossy := class.Verdict() == finding.Lossy && class.LateShare() < 1-finding.LeastOnTime
		if !hasDeadline || isOnlyLossy || !(onTime.Mean < fewestOnTime) {
			continue
		}
		fewestOnTime = onTime.Mean
		packetsAre := "packets are"
		if class.Name != "" {
			packetsAre = "class " + class.Name + " is"
		}
		clause = fmt.Sprintf("only %s of %s on time", show.Share(onTime.Mean), packetsAre)
	}
	return clause
}
