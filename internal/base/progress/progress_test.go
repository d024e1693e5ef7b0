package progress

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCounterReportsARunningTotal(t *testing.T) {
	var reports [][2]int64
	record := Func(func(done, total int64) { reports = append(reports, [2]int64{done, total}) })
	add := record.Counter(10)
	add(3)
	add(4)
	assert.Equal(t, [][2]int64{{3, 10}, {7, 10}}, reports)
	assert.Nil(t, Func(nil).Counter(10))
}
