package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
)

// anyNetwork draws a slotted network with no classes and no load yet. It draws every option at once, and then a
// backoff with which from 1 to 6 nodes would send on each channel in a slot, if all were in the last phase.
func anyNetwork(random draw, mostNodes float64) fastsim.Network {
	network := fastsim.Network{
		Nodes:            int(random.logUniform(10, mostNodes)),
		Cutoff:           oneOf(random, 0, 1, 1, 1, 2, 4, 6, 10),
		ContentionWindow: oneOf(random, 0, 0, 0, 1, 2, 16),
		Channels:         oneOf(random, 1, 1, 1, 2, 8),
		Buffer:           oneOf(random, 0, 0, 0, 0, 1, 4, 64),
		MaxAttempts:      oneOf(random, 0, 0, 0, 0, 8, 16, 40),
		ErrorRate:        oneOf(random, 0, 0, 0, 0.1),
	}
	// In the last phase, the mean slots between two attempts are a fixed wait and then a random backoff.
	slotsPerAttempt := float64(network.Nodes) / float64(network.Channels) / random.logUniform(1, 6)
	waitPercent := oneOf[float64](random, 0, 0, 0, 10, 90, 99)
	network.Wait = int(slotsPerAttempt * waitPercent / 100)
	lastBackoff := max(2, slotsPerAttempt-float64(network.Wait))

	firstBackoff := max(1, float64(network.ContentionWindow)/2)
	if network.ContentionWindow == 0 {
		firstBackoff = oneOf[float64](random, 1, 1, 4)
		network.Q0 = 1 / firstBackoff
	}
	switch {
	case network.Cutoff > 0:
		network.Q = min(0.9, math.Pow(firstBackoff/lastBackoff, 1/float64(network.Cutoff)))
	case network.ContentionWindow > 0:
		network.ContentionWindow = int(2 * lastBackoff)
	default:
		network.Q0 = 1 / lastBackoff
	}
	return network
}

// withAnyAccess leaves half of the networks slotted, makes a quarter unslotted, and gives a quarter carrier sensing.
func withAnyAccess(random draw, network fastsim.Network) fastsim.Network {
	switch oneOf(random, "slotted", "slotted", "unslotted", "sensing") {
	case "unslotted":
		network.Access = "unslotted"
		network.Airtime = oneOf(random, 1, 1, 0.5, 1.5)
		network.DutyCycle = oneOf(random, 0, 0, 0.1)
	case "sensing":
		network.Access = "sensing"
		network.Channels = 1
		network.SuccessTime = random.logUniform(1, 40)
		network.CollisionTime = max(1, network.SuccessTime*random.logUniform(0.3, 1))
	}
	return network
}

// anyClasses draws one to three classes with every option, under a load that is often near the most they can carry.
func anyClasses(random draw) fastsim.Network {
	shared := anyReceiver(random)
	classes := make([]fastsim.Class, oneOf(random, 1, 2, 2, 3))
	load := random.logUniform(0.1, 0.5) * float64(shared.Channels*max(1, shared.Decode))

	// A receiver that decodes several packets at once stays slotted.
	other := withAnyAccess(random, shared)
	if shared.Decode == 0 && other.Access != "" {
		// The load is scaled by about how many slots of slotted Aloha one packet is worth.
		slotsPerPacket := cmp.Or(2*other.Airtime, (other.SuccessTime+1)/2)
		load = load / float64(shared.Channels) * float64(other.Channels) / slotsPerPacket
		shared = other
	}
	for i := range classes {
		mayBeSaturated := i > 0
		class := anyClass(random, load, len(classes), mayBeSaturated)
		if shared.Capture {
			class.PowerDB = oneOf[float64](random, 0, 0, 10)
		}
		classes[i].Network = class
	}
	return shared.WithClasses(classes...)
}

// anyReceiver draws the part of a network that its classes share.
func anyReceiver(random draw) fastsim.Network {
	shared := fastsim.Network{Channels: oneOf(random, 1, 1, 2), ErrorRate: oneOf(random, 0, 0, 0.1)}
	switch oneOf(random, "plain", "plain", "capture", "decode") {
	case "capture":
		shared.Capture = true
		shared.CaptureDB = oneOf[float64](random, 0, 6)
	case "decode":
		shared.Decode = 2
	}
	return shared
}

// anyClass draws one of a number of classes that together have about some load.
func anyClass(random draw, wholeLoad float64, classes int, mayBeSaturated bool) fastsim.Network {
	class := fastsim.Network{
		Nodes:       int(random.logUniform(1, 200)),
		Buffer:      oneOf(random, 0, 0, 0, 3),
		MaxAttempts: oneOf(random, 0, 0, 0, 12, 30),
	}
	class.Load = min(wholeLoad*random.logUniform(0.1, 2)/float64(classes), float64(class.Nodes)/4)

	// This is the mean slots between two attempts of a node in its last phase.
	lastBackoff := max(2, float64(class.Nodes*classes)/random.logUniform(0.3, 3))
	switch oneOf(random, "geometric", "send rule", "window rule") {
	case "geometric":
		class.Cutoff = oneOf(random, 1, 3)
		class.Q = math.Pow(lastBackoff, -1/float64(class.Cutoff))
	case "send rule":
		firstChance := random.logUniform(0.3, 1)
		class.SendRule = fmt.Sprintf("%.3g,%.3g,%.3g", firstChance, 1/math.Sqrt(lastBackoff), 1/lastBackoff)
	case "window rule":
		class.WindowRule = fmt.Sprintf("1+%.3g*i^2", lastBackoff/8)
		class.Cutoff = 4
	}

	traffic := oneOf(random, "random", "random", "random", "periodic", "periodic", "saturated")
	switch {
	case traffic == "periodic":
		class.Traffic = "periodic"
		jitterInPeriods := oneOf(random, 0, 0.1, 1)
		class.Jitter = jitterInPeriods * float64(class.Nodes) / class.Load
	case traffic == "saturated" && mayBeSaturated:
		return fastsim.Network{Nodes: oneOf(random, 1, 3), Traffic: "saturated", WindowRule: "32,64"}
	}
	return class
}
