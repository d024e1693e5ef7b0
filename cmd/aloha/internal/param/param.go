// Package param names the parameters of a network once, for flags, study files,
// tables and labels.
package param

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Param is one parameter of a point.
type Param struct {
	Name    string // as a flag
	Takes   string // the kind of value, for the help
	Usage   string
	Label   string // for an axis
	Default string // empty when the parameter is required
	// Unused, if not nil, reports whether the other parameters leave a required one
	// no part to play. It may then be left out.
	Unused func(c fastsim.Config) bool
	Whole  bool     // it counts something
	Later  bool     // format 1 has no column for it
	Offers []string // what the shell offers for it
	Set    func(c *fastsim.Config, text string) error
	Get    func(c fastsim.Config) string
}

// Required reports whether a point, which lacks the parameter, must be given it.
func (p Param) Required(c fastsim.Config) bool {
	return p.Default == "" && (p.Unused == nil || !p.Unused(c))
}

// IsNumber reports whether the parameter's values lie along an axis.
func (p Param) IsNumber() bool { return p.Takes != takesName && p.Takes != takesState }

// InSlots reports whether the parameter is a time.
func (p Param) InSlots() bool { return p.Takes == takesSlots }

// Column returns the name as CSV and JSON spell it.
func (p Param) Column() string { return strings.ReplaceAll(p.Name, "-", "_") }

// Network lists the parameters of a network, in the order of a study's columns.
var Network = []Param{
	{
		Name: "nodes", Takes: "count", Label: "number of nodes n", Usage: "number of nodes, n", Whole: true,
		Set: func(c *fastsim.Config, text string) (err error) {
			c.Nodes, err = input.Count("nodes", text, 1, input.MaxNodes)
			return err
		},
		Get: func(c fastsim.Config) string { return strconv.Itoa(c.Nodes) },
	},
	{
		Name: "load", Takes: "number", Label: "load (packets per slot)", Usage: "packets arriving per slot, over all nodes",
		Unused: func(c fastsim.Config) bool { return c.Start.Saturated },
		Set: func(c *fastsim.Config, text string) (err error) {
			c.Load, err = input.Real("load", text)
			return err
		},
		Get: func(c fastsim.Config) string { return Format(c.Load) },
	},
	{
		Name: "q", Takes: "number", Label: "backoff factor q", Usage: "backoff factor, between 0 and 1",
		Unused: func(c fastsim.Config) bool {
			return c.Cutoff == 0 && (c.Q0 != 0 || c.ContentionWindow > 0 || c.Channels > 1) || c.MaxAttempts == 1
		},
		Set: func(c *fastsim.Config, text string) (err error) {
			c.Q, err = input.Fraction("q", text)
			return err
		},
		Get: func(c fastsim.Config) string {
			if c.Q == 0 {
				return ""
			}
			return Format(c.Q)
		},
	},
	{
		Name: "cutoff", Takes: "count", Label: "cutoff phase K", Usage: "last backoff phase K, or inf", Offers: []string{"1", "2", "4", "inf"}, Whole: true,
		Unused: func(c fastsim.Config) bool { return c.MaxAttempts == 1 },
		Set: func(c *fastsim.Config, text string) (err error) {
			c.Cutoff, err = input.Limit("cutoff", text, 0, input.Infinite-1)
			return err
		},
		Get: func(c fastsim.Config) string { return input.FormatLimit(c.Cutoff) },
	},
	{
		Name: "q0", Takes: "number", Label: "first send probability q_{0}", Usage: "probability of sending a packet that has not collided", Default: "1",
		Set: func(c *fastsim.Config, text string) error {
			q0, err := input.Real("q0", text)
			if err == nil && (q0 <= 0 || q0 > 1) {
				err = input.OutOfRange("q0", q0)
			}
			if c.Q0 = q0; q0 == 1 {
				c.Q0 = 0 // one spelling of the paper's model, so that points compare equal
			}
			return err
		},
		Get: func(c fastsim.Config) string { return Format(cmp.Or(c.Q0, 1)) },
	},
	{
		Name: "buffer", Takes: "count", Label: "buffer (packets)", Usage: "packets that a node can hold, or inf", Default: "inf", Whole: true,
		Set: func(c *fastsim.Config, text string) error {
			buffer, err := input.Limit("buffer", text, 1, input.MaxPackets)
			c.Buffer = zeroIfInfinite(buffer, 0)
			return err
		},
		Get: func(c fastsim.Config) string { return infiniteIfZero(c.Buffer, 0) },
	},
	{
		Name: "retry-limit", Takes: "count", Label: "retry limit", Usage: "collisions that a packet survives, or inf", Default: "inf", Whole: true,
		Set: func(c *fastsim.Config, text string) error {
			retries, err := input.Limit("retry-limit", text, 0, input.MaxRetryLimit)
			c.MaxAttempts = zeroIfInfinite(retries, 1)
			return err
		},
		Get: func(c fastsim.Config) string { return infiniteIfZero(c.MaxAttempts, 1) },
	},
	{
		Name: "window", Takes: takesSlots, Label: "contention window W", Usage: "contention window W: wait 0 to W/q^i − 1 slots in phase i, uniformly", Default: "none", Whole: true, Later: true,
		Set: func(c *fastsim.Config, text string) (err error) {
			if c.ContentionWindow = 0; !strings.EqualFold(strings.TrimSpace(text), "none") {
				c.ContentionWindow, err = input.Count("window", text, 1, input.MaxWindow)
			}
			return err
		},
		Get: func(c fastsim.Config) string {
			if c.ContentionWindow == 0 {
				return "none"
			}
			return strconv.Itoa(c.ContentionWindow)
		},
	},
	{
		Name: "channels", Takes: "count", Label: "number of channels", Usage: "channels, of which each sender picks one", Default: "1", Whole: true, Later: true,
		Set: func(c *fastsim.Config, text string) (err error) {
			if c.Channels, err = input.Count("channels", text, 1, input.MaxChannels); c.Channels == 1 {
				c.Channels = 0 // as for q0
			}
			return err
		},
		Get: func(c fastsim.Config) string { return strconv.Itoa(max(1, c.Channels)) },
	},
	{
		Name: "wait", Takes: takesSlots, Label: "wait after a collision", Usage: "slots between a collision and its backoff", Default: "0", Whole: true, Later: true,
		Set: func(c *fastsim.Config, text string) (err error) {
			c.Wait, err = input.Count("wait", text, 0, input.MaxWait)
			return err
		},
		Get: func(c fastsim.Config) string { return strconv.Itoa(c.Wait) },
	},
}

// Start is the state that a network begins in.
var Start = Param{
	Name: "start", Takes: takesState, Usage: "starting state: empty, backlog:N or saturated", Default: "empty", Offers: []string{"empty", "saturated", "backlog:100"},
	Set: func(c *fastsim.Config, text string) (err error) {
		c.Start, err = parseStart(text)
		return err
	},
	Get: func(c fastsim.Config) string { return c.Start.String() },
}

// Point lists the parameters of a network and its start.
var Point = append(slices.Clip(Network), Start)

// WithRate adds the rate to parameters that have a load.
func WithRate(params []Param) []Param {
	if slices.ContainsFunc(params, func(p Param) bool { return p.Name == "load" }) {
		return append(slices.Clip(params), Rate)
	}
	return params
}

// All lists every parameter, of steady traffic or of a burst.
var All = slices.Concat(WithRate(Point), BurstOnly)

// Named finds a parameter by its name or its column.
func Named(name string) (Param, bool) {
	for _, p := range All {
		if p.Name == name || p.Column() == name {
			return p, true
		}
	}
	return Param{}, false
}

// CollapseCommand returns the command that gives a network's lifetime. The slot may be 0.
func CollapseCommand(network fastsim.Network, slot time.Duration) string {
	if network.Cutoff == fastsim.Infinite && network.MaxAttempts > 0 {
		network.Cutoff = max(1, network.MaxAttempts-1) // no packet goes deeper
	}
	words := []string{"aloha", "collapse"}
	for _, p := range Network {
		if value := p.Get(fastsim.Config{Network: network}); value != p.Default {
			words = append(words, "--"+p.Name, value)
		}
	}
	if slot > 0 {
		words = append(words, "--"+SlotTime.Name, shortDuration(slot))
	}
	return strings.Join(words, " ")
}

// shortDuration has one unit, where Duration.String may have several.
func shortDuration(d time.Duration) string {
	if d < time.Second {
		return strings.Replace(d.String(), "µ", "u", 1)
	}
	return Format(d.Seconds()) + "s"
}

// parseStart reads what Start.String writes, in any letter case.
func parseStart(text string) (fastsim.Start, error) {
	word := strings.ToLower(strings.TrimSpace(text))
	if count, ok := strings.CutPrefix(word, "backlog:"); ok {
		packets, err := input.Count("start", count, 1, input.MaxPackets)
		return fastsim.Start{Backlog: packets}, err
	}
	if word != "empty" && word != "saturated" {
		return fastsim.Start{}, input.Refuse("start", text, "not a known start")
	}
	return fastsim.Start{Saturated: word == "saturated"}, nil
}

func zeroIfInfinite(limit, offset int) int {
	if limit == input.Infinite {
		return 0
	}
	return limit + offset
}

func infiniteIfZero(field, offset int) string {
	if field == 0 {
		return "inf"
	}
	return strconv.Itoa(field - offset)
}

// Format writes a number in the fewest digits that read back exactly.
func Format(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }

// Cell is Format for a table, in which a value that is not finite is left empty.
func Cell(value float64) string {
	if !show.Finite(value) {
		return ""
	}
	return Format(value)
}
