package sweep

import (
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/render/usertext"
	"github.com/alohabench/alohabench/internal/study"
)

// HoldsUsersText reports whether a column has names, formulas or rules, which are written by [usertext.Cell].
func HoldsUsersText(column string) bool {
	switch {
	case column == study.CaseColumn, column == study.ClassesColumn, column == "worst_class", strings.HasSuffix(column, study.FormulaSuffix):
		return true
	case strings.HasSuffix(column, "rule"): // spares the search for nearly every column of every row
		p, _ := model.Named(column)
		return p.Takes == model.Rule
	}
	return false
}

func (r *row) guardUsersText() {
	for i, column := range r.columns {
		if HoldsUsersText(column) {
			r.cells[i] = usertext.Cell(r.cells[i])
		}
	}
}
