package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// grid is the product of some axes: a whole study, or one of its cases.
type grid struct {
	name     string
	first    int           // the study's index of its first point
	size     float64       // which may be far too large
	shared   param.Request // with the case's preset
	axes     []axis        // those above the classes, one for each parameter, and then the classes' own
	classes  []class
	presets  []string // what those of the classes stand for
	replaced []string // the keys above the case that give way to its preset
}

// paramsOf lists those of a request's kind, with the rate for the load if some keys have it.
func paramsOf(entries map[string]entry, shared param.Request) (params []model.Param, line int, err error) {
	params = param.WithRadio(shared.Point().Kind().Params())
	if line = entries[model.PerNode.Name].line; line > 0 && entries["load"].line > 0 {
		return nil, line, param.ErrRateAndLoad
	} else if at := slices.IndexFunc(params, func(p model.Param) bool { return p.Name == "load" }); line > 0 && at >= 0 {
		params[at] = model.PerNode
	}
	return params, 0, nil
}

func readGrid(entries map[string]entry, classes []section, shared param.Request) (g grid, line int, err error) {
	entries = withImpliedAccess(entries, classes, shared.Preset)
	params, line, err := paramsOf(entries, shared)
	if err != nil {
		return g, line, err
	}
	g.size, g.shared = 1, shared
	g.shared.ByRate = entries[model.PerNode.Name].line > 0
	for _, p := range params {
		if p.Name == "over" && !hasSlots(entries, shared.Preset) {
			p.Takes = model.Time // no arrival is rounded
		}
		a, line, err := readAxis(p, entries[p.Name], shared)
		if err != nil {
			return g, line, err
		}
		switch a.rank = entries[p.Name].rank; {
		case a.line > 0:
		case shared.Preset.Gives(p):
			a.rank = byPreset
		default:
			a.rank = byDefault
		}
		g.axes, g.size = append(g.axes, a), g.size*float64(a.count)
	}
	line, err = g.readClasses(classes)
	return g, line, err
}

func (g *grid) expandAxes(ctx context.Context, keep int) (line int, err error) {
	for i := range g.axes {
		if line, err := g.axes[i].expand(ctx, g.shared, keep); err != nil {
			return line, err
		}
	}
	return 0, nil
}

// expand reads every value, and checks every point.
func (g *grid) expand(ctx context.Context, keep int) (line int, err error) {
	line, err = g.expandAxes(ctx, keep)
	for i := 0; err == nil && i < int(g.size) && ctx.Err() == nil; i++ {
		var members []model.Member
		if members, line, err = g.members(g.valuesAt(i)); err == nil {
			line, err = g.check(members)
		}
	}
	return line, cmp.Or(err, ctx.Err())
}

// lacking names the parameters that a class needs, and was not given.
func (g *grid) lacking(class int, m model.Member) (names []string) {
	for _, at := range g.classes[class].axes {
		if a := &g.axes[at]; a.word == nil && a.param.Required(m.Point) {
			names = append(names, a.param.Name)
		}
	}
	return names
}

// check applies the limits that bind one parameter to another.
func (g *grid) check(members []model.Member) (line int, err error) {
	for i, m := range members {
		c, lacking := g.classes[i], g.lacking(i, m)
		switch {
		case lacking != nil && g.hasClasses():
			return c.line, fmt.Errorf("the class %q lacks %s", m.Name, strings.Join(lacking, ", "))
		case lacking != nil:
			return 0, fmt.Errorf("%s is missing, and some points need it; give it a value, a list or a range", lacking[0])
		}
		if g.hasClasses() {
			m.Start.Backlog = min(m.Start.Backlog, cmp.Or(m.Buffer, model.MaxPackets))
		}
		if refusal, ok := errors.AsType[*input.Error](m.Validate()); ok {
			if line = c.line; g.find(refusal.Field) >= 0 {
				line = cmp.Or(g.axes[c.axes[g.find(refusal.Field)]].line, line)
			}
			if g.hasClasses() {
				return line, m.Blame(refusal)
			} else if line == fromFlag {
				return line, refusal
			}
			return line, fmt.Errorf("at the point %s: %w", m.Point, refusal)
		}
	}
	if !g.hasClasses() {
		return 0, nil
	} else if line, err := g.checkInherited(members); err != nil {
		return line, err
	}
	return 0, g.join(members).Point().Validate()
}

// find returns the index of a parameter's axis above the classes, or −1.
func (g *grid) find(name string) int {
	return slices.IndexFunc(g.axes, func(a axis) bool { return a.stands(name) })
}

// valuesAt returns each axis's value at a point. The last varies fastest.
func (g *grid) valuesAt(index int) []*value {
	values := make([]*value, len(g.axes))
	for i := len(g.axes) - 1; i >= 0; i-- {
		values[i], index = g.axes[i].at(index%g.axes[i].count, g.shared), index/g.axes[i].count
	}
	return values
}

func (g *grid) request(index int) (request param.Request, line int, err error) {
	return g.requestFor(g.valuesAt(index))
}

func (g *grid) requestFor(values []*value) (request param.Request, line int, err error) {
	members, line, err := g.members(values)
	if err != nil {
		return g.shared, line, err
	}
	return g.join(members), 0, nil
}

// members returns each class at some values of the axes.
func (g *grid) members(values []*value) (members []model.Member, line int, err error) {
	for _, c := range g.classes {
		r := resolver{point: g.shared.Point(), axes: make([]*axis, len(c.axes)), values: make([]*value, len(c.axes))}
		for i, at := range c.axes {
			r.axes[i], r.values[i] = &g.axes[at], values[at]
		}
		for i, a := range r.axes {
			if err := r.resolve(i); err != nil {
				return nil, a.line, err
			}
		}
		if err := g.shared.Preset.Derive(&r.point, func(name string) bool { return r.axes[r.find(name)].line > 0 }, g.shared.SlotSeconds); err != nil {
			line = c.line
			if refusal, ok := errors.AsType[*input.Error](err); ok && r.find(refusal.Field) >= 0 {
				line = r.axes[r.find(refusal.Field)].line
			}
			return nil, line, model.Member{Name: c.name}.Blame(err)
		}
		r.point.Settle(func(name string) int {
			if at := r.find(name); at >= 0 {
				return int(r.axes[at].rank)
			} else if name == nameKey && c.name != "" {
				return int(inClass)
			}
			return int(byDefault)
		})
		members = append(members, model.Member{Name: c.name, Point: r.point})
	}
	return members, 0, nil
}

func (g *grid) join(members []model.Member) param.Request {
	request := g.shared
	if request.SetPoint(members[0].Point); g.hasClasses() {
		request.SetPoint(members[0].WithMembers(members))
	}
	return request
}
