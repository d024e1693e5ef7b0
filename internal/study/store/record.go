package store

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// envelope is the whole of a stored file.
type envelope struct {
	FormatVersion int             `json:"format_version"`
	EngineVersion int             `json:"engine_version"` // of the program that wrote the file
	SHA256        string          `json:"sha256"`         // of the bytes of Record
	Record        json.RawMessage `json:"record"`
}

func checksum(body []byte) string { return fmt.Sprintf("%x", sha256.Sum256(body)) }

// record is the work that one file holds.
type record struct {
	Identity     string        `json:"point"`
	Settings     settings      `json:"settings"`
	Warmup       int64         `json:"warmup"`
	Slots        int64         `json:"slots"`
	Controlled   bool          `json:"controlled,omitempty"` // the run was planned with control variates
	Planned      int           `json:"planned,omitempty"`    // see Work.Planned
	First        int           `json:"first,omitempty"`      // the index of a part's first replication
	Replications []replication `json:"replications"`
	// PackedControls holds the control variates of all the replications, from version 3 on.
	PackedControls []byte        `json:"packed_controls,omitempty"`
	Recovery       *recoveryTest `json:"recovery,omitempty"`
	PilotWarnings  []warning     `json:"warnings,omitempty"` // from version 3 on

	// These are set when a record is read.
	path          string
	formatVersion int
	engineVersion int
}

// warning is a finding.Warning, with numbers that may be infinite or undefined.
type warning struct {
	Code    finding.Code     `json:"code"`
	Metrics []measure.Metric `json:"metrics,omitempty"`
	Asked   show.Number      `json:"asked"`
	Found   show.Number      `json:"found"`
}

// recoveryTest is a finding.Recovery, with the circumstances of its test.
type recoveryTest struct {
	Replications int                               `json:"replications"` // that the point had when it was tested
	Recovers     *bool                             `json:"recovers"`
	Exact        bool                              `json:"exact"`
	Backlogged   map[measure.Metric][4]show.Number `json:"backlogged,omitempty"` // mean, stderr, low, high
	Comeback     *comeback                         `json:"comeback,omitempty"`
	Jams         *jams                             `json:"jams,omitempty"`
	Needs        float64                           `json:"needs,omitempty"`
	Lasted       float64                           `json:"lasted,omitempty"`
	Class        string                            `json:"class,omitempty"`
	InStep       bool                              `json:"in_step,omitempty"` // see Work.TestedInStep
	Tails        []tail                            `json:"tails,omitempty"`   // from version 4 on
	Fates        []fates                           `json:"fates,omitempty"`   // from version 4 on
}

// comeback has the fields of finding.Comeback, with their stored names.
type comeback struct {
	Packets int     `json:"packets"`
	Slots   float64 `json:"slots"`
	Lost    float64 `json:"lost"`
}

// jams has the fields of finding.Jams, with their stored names.
type jams struct {
	Every    float64 `json:"every"`
	Bound    bool    `json:"every_is_bound"`
	Slots    float64 `json:"slots"`
	Backlog  float64 `json:"backlog"`
	Loss     float64 `json:"loss_fraction"`
	MostLoss float64 `json:"loss_fraction_high"`
}

// newRecord returns the record of the replications that a Work holds in memory.
func newRecord(studySettings settings, work Work) record {
	r := record{
		Identity:   identityOf(work.Config),
		Settings:   studySettings,
		Warmup:     work.Config.Warmup,
		Slots:      work.Config.Slots,
		Controlled: work.Config.Observe.Controls,
		Planned:    work.Planned,
		Recovery:   newRecoveryTest(work),
	}
	for _, w := range work.Warnings {
		stored := warning{Code: w.Code, Metrics: w.Metrics, Asked: show.Number(w.Asked), Found: show.Number(w.Found)}
		r.PilotWarnings = append(r.PilotWarnings, stored)
	}
	for i, counts := range work.counts {
		stored := newReplication(work.Config, counts)
		stored.Engine = work.engineVersions[i]
		r.Replications = append(r.Replications, stored)
	}
	return r
}

// work undoes newRecord, given the configuration of the record's point.
func (r record) work(config fastsim.Config) Work {
	work := Work{
		Config:      config,
		Planned:     r.Planned,
		Source:      Source{File: r.path, settings: r.Settings},
		isFormatOne: r.formatVersion == 1,
	}
	work.Config.Warmup = r.Warmup
	work.Config.Slots = r.Slots
	work.Config.Observe.Controls = r.Controlled
	for _, w := range r.PilotWarnings {
		found := finding.Warning{Code: w.Code, Metrics: w.Metrics, Asked: float64(w.Asked), Found: float64(w.Found)}
		work.Warnings = append(work.Warnings, found)
	}
	for _, stored := range r.Replications {
		counts := stored.counts(config)
		work.Config.Windows = len(counts.Windows)
		work.counts = append(work.counts, counts)
		work.engineVersions = append(work.engineVersions, cmp.Or(stored.Engine, r.engineVersion))
	}
	if test := r.Recovery; test != nil {
		work.Recovery = test.finding()
		work.TestedAt = test.Replications
		work.TestedInStep = !test.Exact && (test.InStep || r.formatVersion < 3)
	}
	return work
}

// newRecoveryTest returns nil if the work has no test of recovery.
func newRecoveryTest(work Work) *recoveryTest {
	if work.TestedAt == 0 {
		return nil
	}
	found := work.Recovery
	test := &recoveryTest{
		Replications: work.TestedAt,
		Recovers:     found.Recovers,
		Exact:        found.Exact,
		Backlogged:   map[measure.Metric][4]show.Number{},
		Comeback:     (*comeback)(found.Comeback),
		Jams:         (*jams)(found.Jams),
		Needs:        found.Needs,
		Lasted:       found.Lasted,
		Class:        found.Class,
		InStep:       work.TestedInStep,
		Tails:        newTails(found.Tails),
		Fates:        newFates(found.Fates),
	}
	for metric, interval := range found.Backlogged {
		test.Backlogged[metric] = numbersOf(interval)
	}
	return test
}

func (t *recoveryTest) finding() finding.Recovery {
	found := finding.Recovery{
		Recovers:   t.Recovers,
		Exact:      t.Exact,
		Backlogged: measure.Set{},
		Comeback:   (*finding.Comeback)(t.Comeback),
		Jams:       (*finding.Jams)(t.Jams),
		Needs:      t.Needs,
		Lasted:     t.Lasted,
		Class:      t.Class,
		Tails:      findingTails(t.Tails),
		Fates:      findingFates(t.Fates),
	}
	for metric, numbers := range t.Backlogged {
		found.Backlogged[metric] = intervalOf(numbers)
	}
	return found
}

// encode returns the contents of a record's file.
func (r record) encode() ([]byte, error) {
	r, err := r.withPackedControls()
	if err != nil {
		return nil, err
	}
	body, err := json.Marshal(r)
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(envelope{
		FormatVersion: FormatVersion,
		EngineVersion: fastsim.EngineVersion,
		SHA256:        checksum(body),
		Record:        body,
	})
	return append(text, '\n'), err
}

// withPackedControls moves the control variates into PackedControls. They are most of a record, and
// nobody reads them by eye, so they are stored as a gzipped JSON list with a list for each replication.
func (r record) withPackedControls() (record, error) {
	if !slices.ContainsFunc(r.Replications, func(stored replication) bool { return stored.Controls != nil }) {
		return r, nil
	}
	r.Replications = slices.Clone(r.Replications)
	controls := make([][]control, len(r.Replications))
	for i := range controls {
		controls[i] = r.Replications[i].Controls
		r.Replications[i].Controls = nil
	}
	var packed bytes.Buffer
	writer, err := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	if err != nil {
		return r, err
	}
	if err := json.NewEncoder(writer).Encode(controls); err != nil {
		return r, err
	}
	err = writer.Close()
	r.PackedControls = packed.Bytes()
	return r, err
}

// unpackControls undoes withPackedControls.
func (r *record) unpackControls() error {
	if r.PackedControls == nil {
		return nil
	}
	reader, err := gzip.NewReader(bytes.NewReader(r.PackedControls))
	if err != nil {
		return err
	}
	var controls [][]control
	if err := json.NewDecoder(reader).Decode(&controls); err != nil {
		return err
	}
	if len(controls) != len(r.Replications) {
		return fmt.Errorf("it has controls for %d replications of %d", len(controls), len(r.Replications))
	}
	for i := range controls {
		r.Replications[i].Controls = controls[i]
	}
	r.PackedControls = nil
	return nil
}

// numbersOf returns the mean, the standard error and the ends of an interval, in the order in which they are stored.
func numbersOf(i measure.Interval) [4]show.Number {
	return [4]show.Number{show.Number(i.Mean), show.Number(i.StdErr), show.Number(i.Low), show.Number(i.High)}
}

// intervalOf undoes numbersOf.
func intervalOf(numbers [4]show.Number) measure.Interval {
	return measure.Interval{
		Mean:   float64(numbers[0]),
		StdErr: float64(numbers[1]),
		Low:    float64(numbers[2]),
		High:   float64(numbers[3]),
	}
}
