package study

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
)

// resolver sets the parameters of one point or class, each after those that it follows.
type resolver struct {
	axes        []*axis
	values      []*value
	point       model.Point
	begun, done uint64 // a bit for each axis
}

// stands reports whether an axis is that of a parameter. The load and the rate share one.
func (a *axis) stands(name string) bool {
	isTraffic := func(name string) bool { return name == "load" || name == model.PerNode.Name }
	return a.param.Name == name || isTraffic(name) && isTraffic(a.param.Name)
}

func (r *resolver) find(name string) int {
	return slices.IndexFunc(r.axes, func(a *axis) bool { return a.stands(name) })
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
