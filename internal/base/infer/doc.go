// Package infer turns independent replications into estimates with confidence intervals. It knows nothing of Aloha.
//
// Every method returns an [Estimate]: a value, its standard error and its degrees of freedom.
//
//   - [Mean] and [Running] estimate an expectation.
//   - [Pooled] and [Ratio] estimate a function of several expectations, with the error of a [Jackknife].
//   - [Difference] compares two estimates by Welch's method, and [Exceeds] two samples by the Mann–Whitney statistic.
//   - [Fit] reduces the variance of a ratio by regression on control variates.
package infer
