// Package capacity finds the most nodes, or the most load, with which a network recovers from a backlog
// and meets some requirements. docs/capacity.md states its rules for users.
//
// [Find] takes a network and the class to grow. Its [Result] has the largest size that qualifies, the
// constraint that stops a larger one, and a summary of the run that confirmed the answer.
//
// A size is the number of nodes of the class that grows, or its load in packets per slot. Package qualify
// judges each size, and every step of the search is a bisection on a logarithmic axis:
//
//  1. Go up from the smallest size to the first that qualifies, since a network can also be too small.
//  2. Go on up to the first that fails, and close in on the limit between the two, mostly with short runs.
//  3. Confirm the answer by a fresh run of full length, and lower it until such a run agrees.
//  4. If a simulated test of recovery set the limit, repeat that test. Go back to step 2 if it was bad luck.
//
// A size that is too close to call never qualifies, so doubt can only lower the answer. The answer is
// within 2% of a size that is known to fail, unless the result says that it is doubtful.
package capacity
