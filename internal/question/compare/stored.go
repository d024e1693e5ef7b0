package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/results"
	"github.com/alohabench/alohabench/internal/study/store"
)

// StudyRequest picks two points of a finished study.
type StudyRequest struct {
	Table  *results.Table      // The study's results, which must still be in the study's folder.
	Where  []results.Condition // Picks A.
	Versus []results.Condition // Picks B, with those conditions of Where that it does not replace.
}

// FromStudy compares two points of a study by their stored replications, and simulates nothing. It
// refuses files in the study's folder that another study wrote.
func FromStudy(ctx context.Context, request StudyRequest) (Result, error) {
	table := request.Table
	if err := table.Need(append(table.Required(), "replications")...); err != nil {
		return Result{}, err
	}
	rowA, err := onlyRow(table, request.Where, "A", "where")
	if err != nil {
		return Result{}, err
	}
	rowB, err := onlyRow(table, request.conditionsOfB(), "B", "versus")
	if err != nil {
		return Result{}, err
	}
	if table.AreAlike(rowA, rowB) {
		return Result{}, errSameSetting
	}

	warnings := slices.Clone(table.Warnings)
	replications := int(min(rowA.Number("replications"), rowB.Number("replications")))
	if replications > memory.MostKept {
		replications = memory.MostKept
		warnings = append(warnings, fmt.Sprintf("Only the first %d replications are compared.", replications))
	}
	if err := checkPairs(replications); err != nil {
		return Result{}, err
	}

	var units param.Request
	units.SetSlot(table.SlotSeconds())
	stored := storedStudy{
		table:        table,
		folder:       store.Folder{Path: filepath.Dir(table.Path)},
		replications: replications,
		slotTime:     units.SlotTime,
	}
	a, b, err := stored.readPair(rowA, rowB)
	if err != nil {
		return Result{}, err
	}
	return compareSamples(ctx, a, b, warnings, question.NewOrigin(units, ""))
}

// conditionsOfB returns Versus, after those conditions of Where that B keeps. B drops a condition on
// a column that Versus sets. A case of a study brings its own settings, so if Versus names another
// case, B also drops a condition that no point of that case meets.
func (r StudyRequest) conditionsOfB() []results.Condition {
	var caseOfB []results.Condition
	isSetByVersus := map[string]bool{}
	for _, change := range r.Versus {
		isSetByVersus[change.Column] = true
		if change.Column == study.CaseColumn {
			caseOfB = append(caseOfB, change)
		}
	}
	var kept []results.Condition
	for _, condition := range r.Where {
		_, unmet := r.Table.Select(append(slices.Clip(caseOfB), condition))
		if unmet == nil && !isSetByVersus[condition.Column] {
			kept = append(kept, condition)
		}
	}
	return append(kept, r.Versus...)
}

// onlyRow returns the one row that meets the conditions. If several do, its error names the side,
// the flag that picks that side, and the parameters that would tell the rows apart.
func onlyRow(table *results.Table, conditions []results.Condition, side, flag string) (results.Row, error) {
	rows, err := table.Select(conditions)
	if err != nil {
		return results.Row{}, err
	}
	if len(rows) == 1 {
		return rows[0], nil
	}
	varying := cmp.Or(strings.Join(results.Varying(rows, table.Params()), ", "), study.CaseColumn)
	return results.Row{}, question.UsageError(
		fmt.Sprintf("%s could be any of %d points; give --%s a value for %s", side, len(rows), flag, varying))
}

// storedStudy reads the first replications of a study's points.
type storedStudy struct {
	table        *results.Table
	folder       store.Folder
	replications int // How many to read of each point.
	slotTime     time.Duration
}

// readPair returns the samples of two rows, which must come from the same study.
func (s storedStudy) readPair(rowA, rowB results.Row) (a, b pipeline.Sample, err error) {
	workA, err := s.findWork(rowA)
	if err != nil {
		return a, b, err
	}
	workB, err := s.findWork(rowB)
	if err != nil {
		return a, b, err
	}
	if err := store.CheckAlike(workA.Source, workB.Source); err != nil {
		return a, b, s.inTable(err)
	}
	a, err = s.readSample(rowA, workA)
	if err != nil {
		return a, b, err
	}
	b, err = s.readSample(rowB, workB)
	return a, b, err
}

// inTable marks an error as a fault of the user's table, and not of the program.
func (s storedStudy) inTable(err error) error { return &study.Error{File: s.table.Path, Err: err} }

// findWork returns the stored work from which a row was made.
func (s storedStudy) findWork(row results.Row) (store.Work, error) {
	config, err := s.table.Config(row)
	if err != nil {
		return store.Work{}, s.inTable(err)
	}
	config.Observe.Fairness = s.table.Has(string(measure.Fairness))
	config.Observe.Delays = s.table.Has(string(measure.AccessDelaySD))
	work, err := s.folder.Load(config)
	if errors.Is(err, store.ErrMixed) {
		return store.Work{}, s.inTable(err)
	}
	if err != nil {
		return store.Work{}, err
	}
	if work.Gaps(store.Span{End: s.replications}) != nil {
		return store.Work{}, s.inTable(fmt.Errorf(
			"its folder lacks the replications of %s; running the sweep again restores both", model.Label(config)))
	}
	return work, s.checkSettings(row, work)
}

// checkSettings refuses stored work whose seed or lengths are not the row's, as another study wrote that work.
func (s storedStudy) checkSettings(row results.Row, work store.Work) error {
	settings := []struct{ column, stored string }{
		{column: "seed", stored: work.Source.Seed()},
		{column: "warmup", stored: strconv.FormatInt(work.Config.Warmup, 10)},
		{column: "slots", stored: strconv.FormatInt(work.Config.Slots, 10)},
	}
	for _, setting := range settings {
		cell := row.Text(setting.column)
		if !contradicts(cell, setting.stored) {
			continue
		}
		difference := fmt.Sprintf("%s is %s there and %s in the table", setting.column, setting.stored, cell)
		return &store.MismatchError{
			Path:        s.folder.Path,
			Differences: []string{difference},
			Files:       []string{work.Source.File},
			Strays:      true,
		}
	}
	return nil
}

// contradicts reports whether a cell is a whole number other than the one that was stored. The table
// may have been saved by a spreadsheet, so a cell in any other form, such as 1E+05, proves nothing.
func contradicts(cell, stored string) bool {
	const spreadsheetRounding = 1e-14 // A spreadsheet keeps only 15 digits.
	isWholeNumber := cell != "" && strings.Trim(cell, "0123456789") == ""
	if !isWholeNumber {
		return false
	}
	cellValue, _ := strconv.ParseFloat(cell, 64)
	storedValue, _ := strconv.ParseFloat(stored, 64)
	return math.Abs(cellValue-storedValue) > spreadsheetRounding*storedValue
}

// readSample reads the counts of a row's work, and summarizes them with the row's estimator.
func (s storedStudy) readSample(row results.Row, work store.Work) (pipeline.Sample, error) {
	if _, err := memory.Workers(work.Config, s.replications, 1, memlimit.Available()); err != nil {
		return pipeline.Sample{}, err
	}
	sample := pipeline.Sample{
		Plan:    work.Plan(s.replications),
		Request: pipeline.Request{Config: work.Config, SlotTime: s.slotTime},
	}
	sample.Request.Replications = s.replications
	sample.Request.Estimator = finding.Estimator(row.Text("estimator"))
	for counts, err := range s.folder.Each(work) {
		if err != nil {
			return pipeline.Sample{}, err
		}
		sample.Counts = append(sample.Counts, measure.Reshape(counts, withoutDelays))
		if len(sample.Counts) == s.replications {
			break
		}
	}
	err := sample.Summarize(work.Recovery)
	return sample, err
}

// withoutDelays drops the histograms of delays and ages, which are large, and serve only for percentiles.
func withoutDelays(counts fastsim.Counts) fastsim.Counts {
	counts.Delays = nil
	counts.AccessDelays.Bins = nil
	counts.Ages = nil
	return counts
}
