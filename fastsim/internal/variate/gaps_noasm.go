//go:build !amd64 || purego

package variate

func toGaps(words *batch, scale float64) { toGapsGo(words, scale) }
