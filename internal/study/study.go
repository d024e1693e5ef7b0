// Package study reads a study file: the values of each parameter, whose product in each
// case is the study's points, and the settings that the points share.
package study

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"sort"
	"strings"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// Limits on a study.
const (
	MaxBytes  = 1 << 20
	MaxPoints = 1_000_000
)

// Error is the refusal of a study file.
type Error struct {
	File string
	Line int // zero if no one line is at fault
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s, line %d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Study is a valid study. It computes its points on demand.
type Study struct {
	Source      []byte        // the file as it was read
	Shared      param.Request // all but the point
	Size        int           // the number of points
	Preset      string        // what its presets stand for, if it has any
	Claims      []Claim
	Definitions []formula.Definition // that claims can use
	classes     []string
	grids       []grid   // one for each case, or for a study with none
	radios      []string // the columns of the presets' parameters that are given anywhere
	following   []string // the columns of the parameters that follow others anywhere
}

// Load reads a study file. It checks every point, which for a large study takes many seconds.
func Load(ctx context.Context, path string) (*Study, error) {
	source, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parse(ctx, path, source)
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &Error{File: path, Err: errors.Unwrap(err)}
	}
	defer func() { _ = file.Close() }()
	source, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return nil, &Error{File: path, Err: errors.Unwrap(err)}
	}
	return source, nil
}

// Parse reads the contents of a study file. Its errors are of type *Error.
func Parse(name string, source []byte) (*Study, error) {
	return parse(context.Background(), name, source)
}

func parse(ctx context.Context, name string, source []byte) (*Study, error) {
	s := &Study{Source: source}
	if line, err := s.read(ctx); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, &Error{name, line, err}
	}
	return s, nil
}

func (s *Study) read(ctx context.Context) (line int, err error) {
	d, line, err := readDocument(s.Source)
	if err != nil {
		return line, err
	}
	s.classes = d.classNames()
	if line, err := s.readShared(d); err != nil {
		return line, err
	}
	if line, err := s.readClaims(d); err != nil {
		return line, err
	}
	if line, err := s.readCases(ctx, d); err != nil {
		return line, err
	}
	size := 0.0
	for i, g := range s.grids {
		s.grids[i].first, size = int(min(size, MaxPoints)), size+g.size
	}
	if size > MaxPoints {
		return 0, fmt.Errorf("the study has %.4g points (allowed: up to 1e6)", size)
	}
	s.Size = int(size)
	for i := range s.grids {
		g := &s.grids[i]
		if line, err := g.expand(ctx, mostKept/len(s.grids)); err != nil {
			return line, g.named(err)
		}
		s.note(g, d.entries[param.SlotTime.Name].line > 0)
	}
	return 0, nil
}

func (g *grid) named(err error) error {
	if g.name == "" {
		return err
	}
	return fmt.Errorf("in the case %q: %w", g.name, err)
}

// note adds what a grid has to what the study says of itself.
func (s *Study) note(g *grid, hasSlotTime bool) {
	s.Shared.ByRate = s.Shared.ByRate || g.shared.ByRate
	sentence := g.shared.Preset.Describe(func(name string) bool {
		return name == param.SlotTime.Name && hasSlotTime || g.find(name) >= 0 && g.axes[g.find(name)].line > 0
	})
	if g.replaced != nil {
		sentence += fmt.Sprintf(" In its case it replaces the study's %s.", strings.Join(g.replaced, " and "))
	}
	for _, sentence := range append([]string{sentence}, g.presets...) {
		if !strings.Contains(s.Preset, sentence) {
			s.Preset = strings.TrimSpace(s.Preset + "\n" + sentence)
		}
	}
	for _, a := range g.axes {
		if isRadio := slices.ContainsFunc(model.RadioParams, func(p model.Param) bool { return p.Name == a.param.Name }); isRadio && a.line > 0 && !slices.Contains(s.radios, a.param.Column()) {
			s.radios = append(s.radios, a.param.Column())
		}
		if !slices.Contains(s.following, a.param.Column()) && a.follows {
			s.following = append(s.following, a.param.Column())
		}
	}
}

func (s *Study) readShared(d document) (line int, err error) {
	entries := d.entries
	if line, err := readSettings(&s.Shared, entries, burstSetting); err != nil {
		return line, err
	}
	if line, err := checkKind(entries, s.Shared); err != nil {
		return line, err
	}
	all := settings
	if s.Shared.IsBurst() {
		all = []param.Setting{param.SlotTime, param.PresetSetting, param.Replications, param.Precision, param.BurstBudget, param.Seed, param.Workers, delaysSetting}
	}
	// The slot time and the preset come first, and any other setting may be a duration.
	if line, err := readSettings(&s.Shared, entries, all[:2]...); err != nil {
		return line, err
	}
	d.defaultSlot(&s.Shared)
	return readSettings(&s.Shared, entries, all[2:]...)
}

// checkKind refuses the keys of a burst under steady traffic, and the reverse.
func checkKind(entries map[string]entry, shared param.Request) (line int, err error) {
	kind := shared.Point().Kind()
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		switch p, isParam := model.Named(name); {
		case isParam && p.IsFor(kind):
		case kind == model.Bursts && (isParam || slices.Contains(param.SteadyOnly, name)):
			return entries[name].line, model.NotInBurst(name, "with burst = true")
		case isParam:
			return entries[name].line, fmt.Errorf("%s is a parameter of a burst, and needs burst = true", name)
		}
	}
	return 0, nil
}

func readSettings(request *param.Request, entries map[string]entry, settings ...param.Setting) (line int, err error) {
	for _, setting := range settings {
		text := setting.Default
		if e, given := entries[setting.Name]; given {
			if e.isList || e.fields != nil {
				return e.line, fmt.Errorf("%s takes one value, not a list or a range", setting.Name)
			}
			text, line = e.values[0].text, e.line
		} else if text == "" {
			continue
		}
		if err := setting.Read(request, text); err != nil {
			return line, err
		}
	}
	return 0, nil
}

var (
	delaysSetting   = truth("delays", func(r *param.Request) { r.Observe.Delays = true })
	fairnessSetting = truth("fairness", func(r *param.Request) { r.Observe.Fairness = true })
	burstSetting    = truth("burst", func(r *param.Request) { r.SetPoint(model.Bursts.Blank()) })
	// settings are those of steady traffic, in the order in which they must be read.
	settings = slices.Concat([]param.Setting{param.SlotTime, param.PresetSetting}, param.Settings, []param.Setting{delaysSetting, fairnessSetting})
)

func truth(name string, turnOn func(*param.Request)) param.Setting {
	return param.Setting{Name: name, Set: func(r *param.Request, text string) error {
		switch normalize(text) {
		case "true":
			turnOn(r)
		case "false":
		default:
			return &input.Error{Field: name, Value: fmt.Sprintf("%q", text), Reason: "not a truth value", Allowed: "true or false"}
		}
		return nil
	}}
}

func (s *Study) gridOf(index int) int {
	return sort.Search(len(s.grids), func(i int) bool { return s.grids[i].first > index }) - 1
}

func (s *Study) locate(index int) (*grid, int) {
	g := &s.grids[s.gridOf(index)]
	return g, index - g.first
}

// Point returns the request for a point, from 0 to Size−1. The case varies slowest, and
// the last parameter fastest.
func (s *Study) Point(index int) param.Request {
	g, index := s.locate(index)
	request, _, _ := g.request(index) // Parse has tried every point
	request.ByRate = s.Shared.ByRate
	return request
}

// Classes names those of every point.
func (s *Study) Classes() []string { return s.classes }

// MayRepeat reports whether two of the study's points can be the same.
func (s *Study) MayRepeat() bool {
	return len(s.grids) > 1 || s.following != nil || s.grids[0].hasClasses()
}

// The column of a point's case, and the ending of the column of a parameter's formula.
const (
	CaseColumn    = "case"
	FormulaSuffix = "_formula"
)

// Origin returns how the study came to a point, as columns and their cells: its case, what
// its preset was given, and the formulas that it follows.
func (s *Study) Origin(index int) (columns, cells []string) {
	g, index := s.locate(index)
	if g.name != "" {
		columns, cells = []string{CaseColumn}, []string{g.name}
	}
	values := g.valuesAt(index)
	for _, column := range s.radios {
		columns, cells = append(columns, column), append(cells, "")
		if at := slices.IndexFunc(g.axes, func(a axis) bool { return a.param.Column() == column }); at >= 0 {
			cells[len(cells)-1] = g.axes[at].param.Get(values[at].in)
		}
	}
	for _, column := range s.following {
		columns, cells = append(columns, column+FormulaSuffix), append(cells, "")
		if at := slices.IndexFunc(g.axes, func(a axis) bool { return a.param.Column() == column }); at >= 0 && values[at].follows != nil {
			cells[len(cells)-1] = values[at].follows.Text
		}
	}
	return columns, cells
}
