package study

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// rank says how near to the nodes a value was given. The nearer prevails.
type rank int

const (
	byDefault rank = iota - 2
	byPreset
	atTop // the zero rank
	inCase
	byFlag
	byClassPreset
	inClass
)

// class is where a class, or the one class of a network without any, finds each parameter.
type class struct {
	name string
	line int
	axes []int // of the grid: its own, or else the one that it inherits
}

// readClasses gives a grid, which has its top axes, those of each class.
func (g *grid) readClasses(sections []section) (line int, err error) {
	top := make([]int, len(g.axes))
	for i := range top {
		top[i] = i
	}
	if sections == nil {
		g.classes = []class{{axes: top}}
	}
	var names []string
	for _, s := range sections {
		c := class{line: s.line, axes: slices.Clone(top)}
		own, line, err := c.readSettings(s, g.shared)
		if err == nil {
			line, err = cmp.Or(s.entries[nameKey].line, s.line), model.CheckName(c.name, names)
		}
		if err == nil {
			line, err = g.readOwnAxes(&c, s.entries, own)
		}
		if err != nil {
			return line, err
		}
		if own.Preset.Name != "" {
			g.presets = append(g.presets, own.Preset.Describe(func(name string) bool { return s.entries[name].line > 0 }))
		}
		g.classes, names = append(g.classes, c), append(names, c.name)
	}
	return 0, nil
}

// readSettings returns a request with the class's own preset, if it has one.
func (c *class) readSettings(s section, shared param.Request) (own param.Request, line int, err error) {
	for _, key := range slices.Sorted(maps.Keys(s.entries)) {
		if p, isParam := model.Named(key); (!isParam || p.Shared) && key != nameKey && key != param.PresetSetting.Name {
			return own, s.entries[key].line, fmt.Errorf("%s is for the whole network; put it above the first class", key)
		}
	}
	own, c.name = shared, strconv.Itoa(s.number)
	own.Preset = param.Preset{}
	naming := param.Setting{Name: nameKey, Set: func(_ *param.Request, text string) error {
		c.name = strings.Join(strings.Fields(text), " ")
		return nil
	}}
	if line, err := readSettings(&own, s.entries, param.PresetSetting, naming); err != nil {
		return own, line, err
	} else if own.Preset.IsShared() {
		return own, s.entries[param.PresetSetting.Name].line, fmt.Errorf("preset %s is for the whole network; put it above the first class", own.Preset.Name)
	}
	line, err = checkKind(s.entries, own)
	return own, line, err
}

func (g *grid) readOwnAxes(c *class, entries map[string]entry, own param.Request) (line int, err error) {
	params, line, err := paramsOf(entries, own)
	for i := 0; err == nil && i < len(params); i++ {
		p, e := params[i], entries[params[i].Name]
		if e.line == 0 && !own.Preset.Gives(p) {
			continue
		}
		var a axis
		if a, line, err = readAxis(p.Of(c.name), e, own); e.line == 0 {
			a.rank = byClassPreset
		} else {
			a.rank = inClass
		}
		c.axes[i], g.axes, g.size = len(g.axes), append(g.axes, a), g.size*float64(a.count)
		g.shared.ByRate = g.shared.ByRate || p.Name == model.PerNode.Name
	}
	return line, err
}

func (g *grid) hasClasses() bool { return g.classes[0].name != "" }

// checkInherited refuses a key above the classes that none of them takes.
func (g *grid) checkInherited(members []model.Member) (line int, err error) {
	for i, a := range g.axes[:len(g.classes[0].axes)] {
		var inherited, timed bool
		for at, c := range g.classes {
			inherited, timed = inherited || c.axes[i] == i, timed || c.axes[i] == i && members[at].Traffic == "periodic"
		}
		switch {
		case a.line == 0:
		case !inherited:
			return a.line, fmt.Errorf("%s is never used, as every class has its own; %s", a.param.Name, g.howToChange(a))
		case a.param.Name == "jitter" && g.name == "" && g.axes[g.find("traffic")].rank <= a.rank && !timed:
			return a.line, fmt.Errorf(`%s is never used, as no class that inherits it has traffic = "periodic"; %s`, a.param.Name, g.howToChange(a))
		}
	}
	return 0, nil
}

func (g *grid) howToChange(a axis) string {
	if a.line == fromFlag {
		return fmt.Sprintf("change one class by --class 'name=%s %s=…', or in --versus by %s=…", g.classes[0].name, a.param.Name, a.param.Of(g.classes[0].name).Column())
	}
	return "remove it, or change the class"
}

// classNames lists those of a document, which need not be valid yet.
func (d document) classNames() (names []string) {
	for _, s := range d.classes {
		if values := s.entries[nameKey].values; len(values) > 0 {
			names = append(names, values[0].text)
		} else {
			names = append(names, strconv.Itoa(s.number))
		}
	}
	return names
}
