package terminal

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/burst"
)

// WriteBurst writes the verdict on a burst, and its metrics.
func WriteBurst(p *Page, result burst.Result) {
	settings := result.Config.Settings
	p.Say("%s\n", result.Answer)
	p.Say("%s", model.Label(result.Summary.Config))
	p.Say("Replications: %s, seed %d", show.Count(int64(settings.Replications)), settings.Seed)
	p.metricTable(result.Summary)
	p.Preset(result.Origin)
	p.Files(result.Files)
}
