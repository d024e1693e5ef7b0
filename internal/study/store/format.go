package store

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/param"
)

// This file is the stored format. It spells out every name, so that no change
// elsewhere can alter what stored folders mean. Each version only adds to the one before.

type envelope struct {
	FormatVersion int             `json:"format_version"`
	EngineVersion int             `json:"engine_version"` // that wrote the file
	SHA256        string          `json:"sha256"`         // of Record, as written
	Record        json.RawMessage `json:"record"`
}

func checksum(body []byte) string { return fmt.Sprintf("%x", sha256.Sum256(body)) }

type record struct {
	Point        string            `json:"point"`
	Settings     map[string]string `json:"settings"`
	Warmup       int64             `json:"warmup"`
	Slots        int64             `json:"slots"`
	Controlled   bool              `json:"controlled,omitempty"` // the run was planned with controls
	Planned      int               `json:"planned,omitempty"`
	First        int               `json:"first,omitempty"` // the index of a part's first replication
	Replications []replication     `json:"replications"`
	// PackedControls holds those of all the replications, from version 3 on; see packed.go.
	PackedControls []byte    `json:"packed_controls,omitempty"`
	Recovery       *recovery `json:"recovery,omitempty"`
	Warnings       []warning `json:"warnings,omitempty"` // of the pilot; absent before version 3

	version, engine int // from the envelope
	file            string
}

type warning struct {
	Code    finding.Code     `json:"code"`
	Metrics []measure.Metric `json:"metrics,omitempty"`
	Asked   show.Number      `json:"asked"`
	Found   show.Number      `json:"found"`
}

type recovery struct {
	Replications int                       `json:"replications"` // that the point had when it was tested
	Recovers     *bool                     `json:"recovers"`
	Exact        bool                      `json:"exact"`
	Backlogged   map[string][4]show.Number `json:"backlogged,omitempty"` // by metric: mean, stderr, low, high
	Comeback     *finding.Comeback         `json:"comeback,omitempty"`
	Jams         *finding.Jams             `json:"jams,omitempty"`
	Needs        float64                   `json:"needs,omitempty"`
	Lasted       float64                   `json:"lasted,omitempty"`
	Class        string                    `json:"class,omitempty"`
	// InStep marks a test that format 2 stored, whose start could make a network seem to recover.
	InStep bool `json:"in_step,omitempty"`
}

func newRecovery(work Work) *recovery {
	if work.TestedAt == 0 {
		return nil
	}
	found := work.Recovery
	r := &recovery{work.TestedAt, found.Recovers, found.Exact, map[string][4]show.Number{}, found.Comeback, found.Jams, found.Needs, found.Lasted, found.Class, work.TestedInStep}
	for metric, i := range work.Recovery.Backlogged {
		r.Backlogged[string(metric)] = [4]show.Number{show.Number(i.Mean), show.Number(i.StdErr), show.Number(i.Low), show.Number(i.High)}
	}
	return r
}

func (r *recovery) addTo(work *Work, version int) {
	if r == nil {
		return
	}
	work.TestedAt, work.Recovery = r.Replications, finding.Recovery{Recovers: r.Recovers, Exact: r.Exact, Backlogged: measure.Set{}, Comeback: r.Comeback, Jams: r.Jams, Needs: r.Needs, Lasted: r.Lasted, Class: r.Class}
	work.TestedInStep = !r.Exact && (r.InStep || version < 3)
	for metric, i := range r.Backlogged {
		work.Recovery.Backlogged[measure.Metric(metric)] = measure.Interval{Mean: float64(i[0]), StdErr: float64(i[1]), Low: float64(i[2]), High: float64(i[3])}
	}
}

// spelt lists the parameters that pointOf names as versions 1 and 2 did.
var spelt = strings.Fields("nodes load q cutoff q0 buffer retry-limit start window channels wait over shape grants detection barring barring-time")

// pointOf is a point's identity. It leaves out the parameters that an earlier version lacks
// while they have their defaults, so that its points keep their names.
func pointOf(c fastsim.Config) string {
	point := fmt.Appendf(nil, "nodes=%d load=%v q=%v cutoff=%d q0=%v buffer=%d attempts=%d backlog=%d saturated=%t",
		c.Nodes, c.Load, c.Q, c.Cutoff, c.Q0, c.Buffer, c.MaxAttempts, c.Start.Backlog, c.Start.Saturated)
	if c.ContentionWindow > 0 || c.Channels > 1 || c.Wait > 0 {
		point = fmt.Appendf(point, " window=%d channels=%d wait=%d", c.ContentionWindow, max(1, c.Channels), c.Wait)
	}
	if b := c.Burst; c.IsBurst() {
		point = fmt.Appendf(point, " over=%d shape=%v,%v grants=%d ramp=%t barring=%v,%d", b.Over, b.Shape.A, b.Shape.B, b.Grants, b.Ramp, b.Barring, b.BarringTime)
	}
	if c.Burst.OverFraction != 0 {
		point = fmt.Appendf(point, " over-fraction=%v", c.Burst.OverFraction)
	}
	for _, p := range model.Params {
		if !slices.Contains(spelt, p.Name) && p.Get(model.PointOf(c)) != p.Default {
			point = fmt.Appendf(point, " %s=%s", p.Name, p.Get(model.PointOf(c)))
		}
	}
	if !c.Classes.IsEmpty() {
		point = fmt.Appendf(point, " classes: %s", c.Classes)
	}
	return string(point)
}

// settingsOf lists what, besides the point, determines its counts.
func settingsOf(r param.Request) map[string]string {
	settings := map[string]string{"seed": strconv.FormatUint(r.Seed, 10), "delays": strconv.FormatBool(r.Observe.Delays)}
	if r.Observe.Fairness {
		settings["fairness"] = "true"
	}
	if r.IsBurst() {
		if settings["burst"] = "true"; r.Slots > 0 {
			settings["budget"] = strconv.FormatInt(r.Slots, 10)
		}
		if r.Precision > 0 {
			settings["precision"] = fmt.Sprintf("%s from at least %d replications", show.Exact(r.Precision), r.Replications)
		}
		return settings
	}
	goal := r.Goal()
	if goal.KeepWarmup {
		settings["warmup"] = strconv.FormatInt(r.Warmup, 10)
	}
	if r.Slots > 0 {
		settings["slots"] = strconv.FormatInt(r.Slots, 10)
	}
	if r.Slots == 0 || !goal.KeepWarmup {
		settings["budget"] = strconv.FormatInt(cmp.Or(goal.Budget, 200_000_000), 10)
	}
	if r.Slots == 0 && goal.Precision > 0 {
		settings["precision"] = fmt.Sprintf("%s from %d replications", show.Exact(goal.Precision), goal.Replications)
	}
	return settings
}

func differences(stored, wanted map[string]string, there, here string) (changed []string) {
	both := map[string]string{}
	maps.Copy(both, wanted)
	maps.Copy(both, stored)
	describe := func(value string) string {
		if value == "" {
			return "not set"
		}
		return value
	}
	for _, name := range slices.Sorted(maps.Keys(both)) {
		if stored[name] != wanted[name] {
			changed = append(changed, fmt.Sprintf("%s is %s %s and %s %s", name, describe(stored[name]), there, describe(wanted[name]), here))
		}
	}
	return changed
}

func newRecord(settings map[string]string, work Work) record {
	r := record{Point: pointOf(work.Config), Settings: settings, Warmup: work.Config.Warmup, Slots: work.Config.Slots, Controlled: work.Config.Observe.Controls, Planned: work.Planned, Recovery: newRecovery(work)}
	for _, w := range work.Warnings {
		r.Warnings = append(r.Warnings, warning{w.Code, w.Metrics, show.Number(w.Asked), show.Number(w.Found)})
	}
	for i, c := range work.counts {
		stored := newReplication(c, work.Config.IsBurst())
		stored.Engine = work.engines[i]
		r.Replications = append(r.Replications, stored)
	}
	return r
}

func (r record) work(config fastsim.Config) Work {
	config.Warmup, config.Slots, config.Observe.Controls = r.Warmup, r.Slots, r.Controlled
	work := Work{Origin: Origin{r.file, r.Settings}, Planned: r.Planned, predatesRecovery: r.version == 1}
	for _, w := range r.Warnings {
		work.Warnings = append(work.Warnings, finding.Warning{Code: w.Code, Metrics: w.Metrics, Asked: float64(w.Asked), Found: float64(w.Found)})
	}
	for _, stored := range r.Replications {
		c := stored.counts(config.IsBurst())
		config.Windows = len(c.Windows)
		work.counts, work.engines = append(work.counts, c), append(work.engines, cmp.Or(stored.Engine, r.engine))
	}
	work.Config = config
	r.Recovery.addTo(&work, r.version)
	return work
}
