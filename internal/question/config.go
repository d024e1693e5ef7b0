package question

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// Config says which network a result is about, and how that network was run. In JSON it is one flat
// object: the values of Params, then a list "classes", then the fields of the struct Settings.
type Config[Settings any] struct {
	Point    model.Point
	Params   []model.Param // The parameters of Point that the JSON shows.
	Settings Settings
}

// MarshalJSON implements json.Marshaler.
func (c Config[Settings]) MarshalJSON() ([]byte, error) {
	settings, err := json.Marshal(c.Settings)
	if err != nil {
		return nil, err
	}
	params := c.Point.Among(c.Params)
	classParams := slices.DeleteFunc(slices.Clone(params), func(p model.Param) bool { return p.Shared })
	var classes []string
	for _, class := range c.Point.Members() {
		// A valid name of a class has no character that JSON must escape.
		classes = append(classes, paramsObject(class.Point, classParams, `"name":"`+class.Name+`"`))
	}
	network := paramsObject(c.Point, params, `"classes":[`+strings.Join(classes, ",")+"]")
	return show.JoinObjects([]byte(network), settings), nil
}

// paramsObject returns a JSON object that has a point's values of the parameters, and then lastMember.
func paramsObject(point model.Point, params []model.Param, lastMember string) string {
	var members []string
	for _, p := range params {
		members = append(members, fmt.Sprintf("%q:%s", p.Column(), p.JSON(point)))
	}
	members = append(members, lastMember)
	return "{" + strings.Join(members, ",") + "}"
}

// UnmarshalJSON implements json.Unmarshaler, so that a result can be read back. It leaves Params empty.
func (c *Config[Settings]) UnmarshalJSON(text []byte) error {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(text, &members); err != nil {
		return err
	}
	for _, p := range model.Params {
		if err := p.SetJSON(&c.Point, members[p.Column()]); err != nil {
			return err
		}
	}
	c.Point.CompleteCell(func(name string) bool {
		p, _ := model.ParamNamed(name)
		return p.Name != "airtime" || string(members[p.Column()]) != "null"
	})
	var network struct {
		Classes []Config[struct{ Name string }]
	}
	if err := json.Unmarshal(text, &network); err != nil {
		return err
	}
	var classes []model.Member
	for _, class := range network.Classes {
		classes = append(classes, model.Member{Name: class.Settings.Name, Point: class.Point})
	}
	if classes != nil {
		c.Point = c.Point.WithMembers(classes)
	}
	return json.Unmarshal(text, &c.Settings)
}

// Streams identifies the random streams of a run. With the network and the lengths of the run, they
// determine every count.
type Streams struct {
	Replications  int    `json:"replications"`
	Seed          uint64 `json:"seed"`
	EngineVersion int    `json:"engine_version"`
}

// NewStreams returns the streams of the run that a summary describes.
func NewStreams(summary finding.Summary) Streams {
	return Streams{
		Replications:  summary.Replications,
		Seed:          summary.Config.Seed,
		EngineVersion: fastsim.EngineVersion,
	}
}

// Lengths are the settings of a run of steady traffic.
type Lengths struct {
	Warmup int64 `json:"warmup"` // The slots that each replication discards.
	Slots  int64 `json:"slots"`  // The slots that each replication then measures.
	// The slots at the start of the warm-up that smaller copies of a large network stood in for.
	MiniatureWarmup int64 `json:"miniature_warmup,omitempty"`
	Streams
}
