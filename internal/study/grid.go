package study

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/param"
)

// grid is the product of some axes: a whole study, or one of its cases.
type grid struct {
	name   string
	first  int           // the study's index of its first point
	size   float64       // which may be far too large
	shared param.Request // with the case's preset
	axes   []axis
}

func readGrid(entries map[string]entry, shared param.Request) (g grid, line int, err error) {
	if shared.ByRate = entries[model.PerNode.Name].line > 0; shared.ByRate && entries["load"].line > 0 {
		return g, entries[model.PerNode.Name].line, param.ErrRateAndLoad
	}
	g.size, g.shared = 1, shared
	for _, p := range shared.Point().Kind().Params() {
		if p.Name == "load" && shared.ByRate {
			p = model.PerNode
		}
		a, line, err := readAxis(p, entries[p.Name], shared)
		if err != nil {
			return g, line, err
		}
		g.axes, g.size = append(g.axes, a), g.size*float64(a.count)
	}
	return g, 0, nil
}

// expand reads every value, and checks every point.
func (g *grid) expand() (line int, err error) {
	for i := range g.axes {
		if line, err := g.axes[i].expand(g.shared); err != nil {
			return line, err
		}
	}
	for i := range int(g.size) {
		request, line, err := g.request(i)
		if err != nil {
			return line, err
		}
		// Some limits bind one parameter to another.
		point := request.Point()
		for _, a := range g.axes {
			if a.word == nil && a.param.Required(point) {
				return 0, fmt.Errorf("%s is missing, and some points need it; give it a value, a list or a range", a.param.Name)
			}
		}
		if refusal, ok := errors.AsType[*input.Error](point.Validate()); ok {
			if at := g.find(refusal.Field); at >= 0 {
				line = g.axes[at].line
			}
			return line, fmt.Errorf("at the point %s: %w", point, refusal)
		}
	}
	return 0, nil
}

// find returns the index of a parameter's axis, or −1. The load and the rate share one.
func (g *grid) find(name string) int {
	isTraffic := func(name string) bool { return name == "load" || name == model.PerNode.Name }
	return slices.IndexFunc(g.axes, func(a axis) bool { return a.param.Name == name || isTraffic(name) && isTraffic(a.param.Name) })
}

// valuesAt returns each axis's value at a point. The last varies fastest.
func (g *grid) valuesAt(index int) []*value {
	values := make([]*value, len(g.axes))
	for i := len(g.axes) - 1; i >= 0; i-- {
		values[i], index = &g.axes[i].values[index%g.axes[i].count], index/g.axes[i].count
	}
	return values
}

func (g *grid) request(index int) (request param.Request, line int, err error) {
	return g.requestFor(g.valuesAt(index))
}

func (g *grid) requestFor(values []*value) (request param.Request, line int, err error) {
	request = g.shared
	r := resolver{grid: g, point: request.Point(), values: values}
	for i := range g.axes {
		if err := r.resolve(i); err != nil {
			return request, g.axes[i].line, err
		}
	}
	request.SetPoint(r.point)
	return request, 0, nil
}

// resolver sets the parameters of one point, each after those that it follows.
type resolver struct {
	*grid
	point       model.Point
	values      []*value
	begun, done uint64 // a bit for each axis
}

func (r *resolver) resolve(i int) error {
	p, v := r.axes[i].param, r.values[i]
	switch {
	case r.done&(1<<i) != 0:
		return nil
	case r.begun&(1<<i) != 0:
		return fmt.Errorf("%s follows itself", p.Name)
	}
	r.begun |= 1 << i
	if p.Copy(&r.point, &v.in); v.follows != nil {
		text, err := textFor(v.follows, p, r.lookup)
		if err == nil {
			err = p.Set(&r.point, text)
		}
		if err != nil {
			return fmt.Errorf("%s = %q at %d nodes: %w", p.Name, v.follows.Text, r.point.Nodes, err)
		}
	}
	if p.Name == model.PerNode.Name {
		if err := r.resolve(r.find("nodes")); err != nil {
			return err
		}
		r.point.Load = model.LoadOf(r.point.Load, r.point.Nodes)
	}
	r.done |= 1 << i
	return nil
}

func (r *resolver) lookup(name string) (*big.Rat, error) {
	err := r.resolve(r.find(name))
	if err == nil && name == model.PerNode.Name {
		err = r.resolve(r.find("nodes"))
	}
	if err != nil {
		return nil, err
	}
	p, _ := model.Named(name)
	if number, ok := new(big.Rat).SetString(p.Get(r.point)); ok {
		return number, nil
	}
	return nil, fmt.Errorf("%s is not a finite number there", name)
}

// PointOf returns the one point that some parameters give, by values or formulas. One with
// no text has its default.
func PointOf(texts map[string]string, kind model.Kind) (fastsim.Config, error) {
	var shared param.Request
	shared.SetPoint(kind.Blank())
	entries := map[string]entry{}
	for name, text := range texts {
		if text != "" {
			entries[normalize(name)] = entry{line: 1, values: []word{{text, 1}}}
		}
	}
	g, _, err := readGrid(entries, shared)
	if err == nil {
		_, err = g.expand()
	}
	if err != nil {
		return fastsim.Config{}, err
	}
	request, _, err := g.request(0)
	return request.Config, err
}
