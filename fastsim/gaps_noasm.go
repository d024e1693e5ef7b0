//go:build !amd64 || purego

package fastsim

func toGaps(words *batch, scale float64) { toGapsGo(words, scale) }
