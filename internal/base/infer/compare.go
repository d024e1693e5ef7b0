package infer

import "math"

// Difference estimates a − b for independent estimates, whose variances need not be equal. The degrees of freedom are
// those of the Welch–Satterthwaite formula.
func Difference(a, b Estimate) Estimate {
	varianceA := a.StdErr * a.StdErr
	varianceB := b.StdErr * b.StdErr
	variance := varianceA + varianceB
	return Estimate{
		Mean:    a.Mean - b.Mean,
		StdErr:  math.Sqrt(variance),
		Freedom: variance * variance / (varianceA*varianceA/a.Freedom + varianceB*varianceB/b.Freedom),
	}
}

// Exceeds estimates the probability that a value distributed like those in a exceeds one distributed like those in b.
// A tie counts as one half. The standard error is that of the Mann–Whitney test when the two distributions are the
// same, so comparing the estimate with 1/2 assumes nothing about their tails.
func Exceeds(a, b []float64) Estimate {
	var wins float64
	for _, x := range a {
		for _, y := range b {
			switch {
			case x > y:
				wins++
			case x == y:
				wins += 0.5
			}
		}
	}
	m, n := float64(len(a)), float64(len(b))
	return Estimate{Mean: wins / (m * n), StdErr: math.Sqrt((m + n + 1) / (12 * m * n)), Freedom: math.Inf(1)}
}
