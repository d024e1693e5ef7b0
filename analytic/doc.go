// Package analytic evaluates the formulas of T. T. Lee and L. Dai, "Stability
// and Throughput of Buffered Aloha with Backoff". Numbers in brackets are that
// paper's equations.
//
// [Analyze] gives what the paper predicts for a [Network], and [Approximate]
// gives the paper's own approximations to those values. The paper treats the
// queues as independent, so even its exact forms approximate the protocol;
// package verify measures by how much.
//
// [Saturate] and [Refine] go beyond the paper. The first is exact for the
// protocol. The second corrects the paper's largest error. [Bianchi] is the usual
// model of backoff from a window.
//
// Every function is pure. Bad input gives an error, and a quantity that does not
// exist for a valid network is NaN, and null in JSON.
package analytic
