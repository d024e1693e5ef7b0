// Package wording turns the findings of the pipeline into sentences.
//
// A finding.Summary or a finding.Lifetime goes in. Out come an answer, whose first line is the
// verdict with its reason, and a sentence for each warning. The package decides no verdict: it only
// chooses which of the facts behind one to tell. Words are made last, and no code reads them back.
//
// A LoRaWAN cell has sentences of its own, in a planner's terms (cell.go, cell_causes.go and cell_network.go).
package wording
