package results

import (
	"encoding/csv"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/render/usertext"
)

// tableOfCases has each case at 10 and at 20 nodes.
func tableOfCases(t *testing.T, names ...string) *Table {
	t.Helper()
	rows := [][]string{{"nodes", "q", "case"}}
	text := new(strings.Builder)
	for _, name := range names {
		rows = append(rows, []string{"10", "0.1", usertext.Cell(name)}, []string{"20", "0.1", usertext.Cell(name)})
	}
	require.NoError(t, csv.NewWriter(text).WriteAll(rows))
	return parsed(t, text.String())
}

// picked returns the case of each row that meets some conditions.
func picked(table *Table, where string) (names []string, err error) {
	conditions, err := ParseConditions("where", []string{where})
	if err != nil {
		return nil, err
	}
	rows, err := table.Select(conditions)
	for _, row := range rows {
		names = append(names, row.Text("case"))
	}
	return names, err
}

func TestAnyNamePicksItselfAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pieces := []string{
		"a",
		"A",
		"=",
		",",
		", ",
		"<",
		"!",
		"q",
		"nodes=10",
		"1",
		"0",
		".",
		"-",
		"'",
		`"`,
		";",
		"甲",
		"\b",
	}
	for range 60 {
		var names []string
		for len(names) < 12 {
			name := ""
			for range 1 + random.IntN(4) {
				name += pieces[random.IntN(len(pieces))]
			}
			name = strings.TrimSpace(name)
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		table := tableOfCases(t, names...)
		for _, name := range names {
			got, err := picked(table, "case="+name)
			require.NoError(t, err)
			require.Equal(t, []string{name, name}, got)
			got, err = picked(table, "case!="+name)
			require.NoError(t, err)
			require.Len(t, got, 2*len(names)-2)
			require.NotContains(t, got, name)
		}
	}
}

func TestNamesGoInListsAndBesideOtherConditions(t *testing.T) {
	table := tableOfCases(t, "gentle, q=0.1", "Eager", "eager", "Slow Start", "\beta")
	for where, want := range map[string][]string{
		"case=gentle, q=0.1,eager,nodes=10": {"gentle, q=0.1", "eager"},
		"nodes=10, case==Eager":             {"Eager"},
		"case=slowstart,nodes>10":           {"Slow Start"},
		`case=\beta,nodes=20`:               {"\beta"},
	} {
		got, err := picked(table, where)
		require.NoError(t, err, where)
		assert.Equal(t, want, got, where)
	}
	_, err := picked(table, "case=EAGER")
	assert.ErrorContains(t, err, "could be several cases")
}
