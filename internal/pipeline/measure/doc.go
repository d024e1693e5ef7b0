// Package measure declares each metric once, and estimates it from the counts of a run.
//
// Counts of independent replications go in, and an [Interval] comes out. Most metrics are ratios
// of two counts. Those are pooled, as the sum above over the sum below, and their standard error
// is the jackknife's. A percentile of delay has Woodruff's interval. [Phases] estimates two ratios for each
// phase of backoff.
//
// [Definitions] is the one table of metrics. Printed tables, JSON, columns, axes, control
// variates and tests of drift all follow from it. A [Set] holds the intervals of one run, for
// the whole network and for each of its classes.
package measure
