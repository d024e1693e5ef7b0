// Package study reads a study file: the values of each parameter, whose product
// is the study's points, and the settings that the points share.
package study

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/input"
	"github.com/alohabench/alohabench/internal/label"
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
	Source []byte        // the file as it was read
	Shared param.Request // all but the point
	Size   int           // the number of points
	Preset string        // a sentence on what its preset stands for, if it has one
	axes   []axis        // one for each of param.Point
}

// Load reads a study file.
func Load(path string) (*Study, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &Error{File: path, Err: errors.Unwrap(err)}
	}
	defer func() { _ = file.Close() }()
	source, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return nil, &Error{File: path, Err: errors.Unwrap(err)}
	}
	return Parse(path, source)
}

// Parse reads the contents of a study file. Its errors are of type *Error.
func Parse(name string, source []byte) (*Study, error) {
	s := &Study{Source: source}
	line, err := s.parse()
	if err != nil {
		return nil, &Error{name, line, err}
	}
	return s, nil
}

func (s *Study) parse() (line int, err error) {
	if len(s.Source) > MaxBytes {
		return 0, errors.New("the file is larger than 1 MiB; use ranges in place of long lists")
	}
	entries, line, err := readEntries(s.Source)
	if err != nil {
		return line, err
	}
	if line, err := s.readSettings(entries); err != nil {
		return line, err
	}
	if s.Shared.ByRate = entries[param.Rate.Name].line > 0; s.Shared.ByRate && entries["load"].line > 0 {
		return entries[param.Rate.Name].line, param.ErrRateAndLoad
	}
	s.Preset = s.Shared.Preset.Describe(func(name string) bool { return entries[name].line > 0 })
	size := 1.0
	for _, p := range param.Point {
		if p.Name == "load" && s.Shared.ByRate {
			p = param.Rate
		}
		a, line, err := readAxis(p, entries[p.Name], s.Shared)
		if err != nil {
			return line, err
		}
		s.axes, size = append(s.axes, a), size*float64(a.count)
	}
	if size > MaxPoints {
		return 0, fmt.Errorf("the study has %.4g points (allowed: up to 1e6)", size)
	}
	s.Size = int(size)

	for i := range s.axes {
		if s.axes[i].word == nil {
			continue
		}
		if line, err := s.axes[i].expand(s.Shared.SlotSeconds); err != nil {
			return line, err
		}
	}
	for i := range s.Size {
		// Some limits bind one parameter to another.
		config := s.Point(i).Config
		config.Slots = 1
		for _, a := range s.axes {
			if a.word == nil && a.param.Required(config) {
				return 0, fmt.Errorf("%s is missing; a study needs nodes, load or rate, q and cutoff, where they play a part", a.param.Name)
			}
		}
		if refusal, ok := errors.AsType[*input.Error](config.Validate()); ok {
			return entries[refusal.Field].line, fmt.Errorf("at the point %s: %w", label.Point(config), refusal)
		}
	}
	return 0, nil
}

func (s *Study) readSettings(entries map[string]entry) (line int, err error) {
	for _, setting := range settings {
		text := setting.Default
		if e, given := entries[setting.Name]; given {
			if e.isList || e.fields != nil {
				return e.line, fmt.Errorf("%s takes one value for the whole study, not a list or a range", setting.Name)
			}
			text, line = e.values[0].text, e.line
		} else if text == "" {
			continue
		}
		if err := setting.Read(&s.Shared, text); err != nil {
			return line, err
		}
	}
	return 0, nil
}

// settings are in the order in which they must be read.
var settings = slices.Concat([]param.Setting{param.SlotTime, param.PresetSetting}, param.Settings, []param.Setting{
	truth("delays", func(r *param.Request) *bool { return &r.Observe.Delays }),
	truth("fairness", func(r *param.Request) *bool { return &r.Observe.Fairness }),
})

func truth(name string, field func(*param.Request) *bool) param.Setting {
	return param.Setting{Name: name, Set: func(r *param.Request, text string) error {
		if *field(r) = normalize(text) == "true"; !*field(r) && normalize(text) != "false" {
			return &input.Error{Field: name, Value: fmt.Sprintf("%q", text), Reason: "not a truth value", Allowed: "true or false"}
		}
		return nil
	}}
}

// Point returns the request for a point, from 0 to Size−1. The last parameter of
// param.Point varies fastest.
func (s *Study) Point(index int) param.Request {
	r := s.Shared
	for _, a := range slices.Backward(s.axes) {
		v := a.values[index%a.count]
		index /= a.count
		// Each value sets only its own field, and leaves the others zero.
		r.Network = fastsim.Network{
			Nodes: cmp.Or(r.Nodes, v.Nodes), Load: cmp.Or(r.Load, v.Load), Q: cmp.Or(r.Q, v.Q), Cutoff: cmp.Or(r.Cutoff, v.Cutoff),
			Q0: cmp.Or(r.Q0, v.Q0), Buffer: cmp.Or(r.Buffer, v.Buffer), MaxAttempts: cmp.Or(r.MaxAttempts, v.MaxAttempts),
			ContentionWindow: cmp.Or(r.ContentionWindow, v.ContentionWindow), Channels: cmp.Or(r.Channels, v.Channels), Wait: cmp.Or(r.Wait, v.Wait),
		}
		r.Start = cmp.Or(r.Start, v.start)
	}
	if r.ByRate {
		r.Load = param.LoadOf(r.Load, r.Nodes)
	}
	return r
}
