// Package modelof goes between package fastsim's public types and package model's.
package modelof

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Point returns a configuration's network and start.
func Point(c fastsim.Config) model.Point {
	return model.Point{Network: model.Network(c.Network), Start: model.Start(c.Start), Burst: model.CastBurst[model.Shape](model.Burst[fastsim.Shape](c.Burst))}
}

// Apply returns a configuration with those of a point.
func Apply(p model.Point, c fastsim.Config) fastsim.Config {
	c.Network, c.Start, c.Burst = fastsim.Network(p.Network), fastsim.Start(p.Start), fastsim.Burst(model.CastBurst[fastsim.Shape](p.Burst))
	return c
}

// Config returns the model of a valid configuration.
func Config(c fastsim.Config) model.Model { return Point(c).Model() }

// Network returns that of a network under random traffic, from empty.
func Network(n fastsim.Network) model.Model { return Config(fastsim.Config{Network: n}) }

// Label describes a configuration's point in a few words.
func Label(c fastsim.Config) string { return Point(c).String() }
