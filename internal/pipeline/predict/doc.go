// Package predict gathers what theory says of a network that is to be simulated, and says where
// theory is silent or not to be trusted.
//
// A fastsim.Network goes in, and a [Prediction] comes out. Most of the formulas are in package
// analytic, which knows nothing of the simulator's networks. This package decides which of them
// covers a given network:
//
//   - Lee and Dai's analysis of buffered Aloha, called "the paper", and a refined model of it;
//   - Bianchi's model of saturated nodes with a contention window, with or without carrier sensing;
//   - Abramson's formula for pure Aloha;
//   - the stability region of two queues (Tsybakov and Mikhailov, 1979).
//
// It also has the exact throughput of the saturated networks that are simple enough to have one,
// and the arithmetic of a burst that has jammed.
package predict
