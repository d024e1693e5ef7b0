package wording

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// oneHolder is the effective number of nodes below which a single node is said to keep the channel.
const oneHolder = 1.5

// starvation says in a clause how the nodes of a network or a class starve. It is empty if none is known to.
func starvation(summary finding.Summary) string {
	for _, class := range summary.EachClass() {
		if class.IsShutOut() {
			return "saturated class " + class.Name + " gets next to nothing through"
		}
	}
	if !summary.WinnersKeepChannel() {
		return ""
	}
	sharing, _ := summary.UnevenSharing()
	switch {
	case sharing.Class != "":
		return "winners keep the channel from class " + sharing.Class
	case sharing.JainIndex()*float64(summary.Config.Nodes) < oneHolder:
		return "one node keeps the channel, and the others starve"
	}
	return "a winner keeps the channel, and others starve"
}

// describeSharing returns a sentence and a space if winners keep the channel, and otherwise nothing.
func (s steady) describeSharing() string {
	if !s.WinnersKeepChannel() {
		return ""
	}
	sharing, _ := s.UnevenSharing()
	eachNode := "each node"
	if sharing.Class != "" {
		eachNode += " of class " + sharing.Class
	}
	return fmt.Sprintf("A node that wins keeps the channel: in the time that should give %s %s packets, "+
		"Jain's index of fairness is only %s. ",
		eachNode, show.Value(show.Round(sharing.Packets, 1)), show.Value(show.Round(sharing.JainIndex(), 2)))
}
