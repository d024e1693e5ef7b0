package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
)

var onlyTossesCoins = regexp.MustCompile(`^q=\S+ cutoff=\S+( q0=\S+)?$`)

// These protocols have no spaces, and so are one word of a command line.
var (
	steeredProtocols = []string{
		"pseudo-bayes", "framed", "schoute", "gen2", "crdsa", "irsa",
		"testdata/protocols/rising.toml", "testdata/protocols/latching.toml",
	}
	waitProtocols = []string{
		"mild", "decorrelated", "threshold", `{wait="3"}`, `{wait="uniform(0,2^i)"}`, `{wait="uniform(0,64/(1+i))"}`,
		`{wait="max(0,200-age)+geometric(0.2)"}`,
		"testdata/protocols/widening.toml", "testdata/protocols/halving.toml",
	}
)

// networkDraw draws small valid networks from all the options, as words of a command line.
type networkDraw struct {
	*rand.Rand
	access string
	// hasCapture says that the receiver has capture, without which a class has no power.
	hasCapture bool
	// steered is the protocol by which the receiver steers every class, or "" if there is none.
	steered string
}

func newNetworkDraw(number int) networkDraw {
	draw := networkDraw{Rand: rand.New(rand.NewPCG(1, uint64(number)))}
	draw.access = draw.pick("slotted", "slotted", "slotted", "unslotted", "sensing")
	draw.hasCapture = draw.IntN(8) == 0
	if draw.access != "unslotted" {
		draw.steered = draw.sometimes(5, steeredProtocols...)
	}
	return draw
}

func (d networkDraw) pick(choices ...string) string { return choices[d.IntN(len(choices))] }

// sometimes returns one of some choices once in a number of calls, and otherwise nothing.
func (d networkDraw) sometimes(calls int, choices ...string) string {
	if d.IntN(calls) > 0 {
		return ""
	}
	return d.pick(choices...)
}

// network returns the flags of a network, and its number of classes. The traffic adds the keys of a class's traffic.
func (d networkDraw) network(traffic func(nodes int) string) (flags string, classes int) {
	classes = max(1, d.IntN(8)-4)
	words := []string{d.receiver()}
	for range classes {
		nodes := []int{1, 2, 3, 7, 20, 50}[d.IntN(6)]
		backoff := d.backoff()
		// A jam of many nodes is quick to simulate only if they are alike, and toss coins on a plain channel.
		isPlain := classes == 1 && words[0] == "access=slotted" && onlyTossesCoins.MatchString(backoff)
		if isPlain && d.IntN(3) == 0 {
			nodes = 3000
		}
		if classes > 1 {
			words = append(words, "class")
		}
		words = append(words, "nodes="+strconv.Itoa(nodes), traffic(nodes), backoff, d.attempts())
		if classes > 1 && d.hasCapture {
			words = append(words, d.sometimes(2, "power=6", "power=-20"))
		}
	}
	return asFlags(oneLine(strings.Join(words, " "))) + d.sometimes(2, " --slot-time 9us", " --slot-time 1h"), classes
}

func (d networkDraw) receiver() string {
	words := []string{"access=" + d.access, d.sometimes(5, "error-rate=0.001", "error-rate=0.1", "error-rate=0.99")}
	if d.access != "sensing" {
		words = append(words, d.sometimes(4, "channels=2", "channels=8", "channels=1000"))
	}
	if d.hasCapture {
		words = append(words, d.pick("capture=0", "capture=6", "capture=30"))
	} else if d.access != "unslotted" {
		words = append(words, d.sometimes(6, "decode=2", "decode=8"))
	}
	return oneLine(strings.Join(words, " "))
}

func (d networkDraw) backoff() string {
	limit := d.sometimes(3, " retry-limit=1", " retry-limit=7", " retry-limit=20", " repeats=3")
	if d.steered != "" {
		return "protocol=" + d.steered + limit
	}
	if d.IntN(8) == 0 {
		return "retry-limit=0"
	}
	factor := fmt.Sprintf("q=%.3g cutoff=%s",
		0.95*math.Pow(1e-5, d.Float64()*d.Float64()), d.pick("1", "1", "2", "6", "12", "inf"))
	rule := d.pick(
		factor, factor, factor, factor,
		factor+d.pick(" q0=0.123456", " q0=0.001"),
		factor+d.pick(" window=1", " window=16", " window=1000"),
		d.pick("q0=0.02 cutoff=0", "window=2 cutoff=0", "window=20 cutoff=0"),
		d.pick("send-rule=1", "send-rule=1,0.25,0.01", "send-rule=0.01,0.5", "send-rule=1/(1+i)^2 cutoff=8"),
		d.pick("window-rule=0", "window-rule=1,8,16", "window-rule=64,2", "window-rule=4+2*i cutoff=5"),
		"protocol="+d.pick(waitProtocols...), "protocol="+d.pick(waitProtocols...),
	)
	return rule + limit + d.sometimes(6, " wait=3", " wait=500")
}

// attempts returns the keys that say how long an attempt lasts, and what is asked of a packet.
func (d networkDraw) attempts() string {
	keys := d.sometimes(6, " deadline=1", " deadline=100")
	switch d.access {
	case "unslotted":
		keys += d.sometimes(2, " airtime=0.5", " airtime=7") + d.sometimes(4, " duty-cycle=1%")
	case "sensing":
		keys += d.sometimes(2, " success-time=5", " success-time=40 collision-time=2")
	}
	return keys
}

func (d networkDraw) steadyTraffic(nodes int) string {
	if d.IntN(12) == 0 {
		return "traffic=saturated"
	}
	// At the most, each node gets a packet in every slot.
	load := min(float64(nodes), []float64{0, 1e-6, 1e-4, 0.01, 0.03, 0.1, 0.1, 0.2, 0.3, 0.45, 1.5, 3}[d.IntN(12)])
	keys := fmt.Sprint("load=", load) + d.sometimes(3, " buffer=1", " buffer=3", " buffer=32", " buffer=1000")
	if strings.Contains(keys, "buffer") {
		keys += d.sometimes(3, " drop=oldest")
	}
	if load > 0 && nodes < 3000 {
		keys += d.sometimes(5, " traffic=periodic", " traffic=periodic jitter=0.5")
	}
	return keys
}

// runSettings returns flags of simulate that leave the network as it is.
func (d networkDraw) runSettings() string {
	return d.sometimes(2, " --delays", " --fairness") + d.sometimes(4, " --age") +
		d.sometimes(3, " --precision 0.1%") +
		d.sometimes(3, " --replications 1", " --warmup 0 --slots 300")
}
