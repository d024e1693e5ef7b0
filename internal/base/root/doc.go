// Package root solves equations to the precision of a float64.
//
// [Last] finds where a monotone condition stops holding, by bisection. It is for conditions that are cheap and have no
// noise. [LambertW0] and [LambertWMinus1] give the two real solutions of w·exp(w) = x, by a series and Newton's method.
package root
