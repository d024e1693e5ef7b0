package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// collinear is the share of a control's variance below which it adds nothing to those before it.
const collinear = 1e-9

// mostSpreads is how many of its standard deviations a usable control's mean may be from
// zero. At r of them, the noise of its slope widens an interval √(1+r²) times. Standard
// errors would be the wrong measure: changes of state are correlated from row to row.
const mostSpreads = 2

// MostGroups is how many units of rows a jackknife leaves out one by one. More are
// left out in that many groups.
const MostGroups = 64

// Fit is a regression of some counts on controls whose expectation is zero. Its
// intercepts estimate the counts' means, without the noise that the controls explain.
type Fit struct {
	data     *mat.Dense // a column of ones, the controls standardized, the counts centred
	controls int
	origin   []float64 // where every control is zero, in the terms of data
	centres  []float64

	unit    int
	whole   mat.SymDense // the normal equations
	slopes  *mat.Dense   // a column for each count
	used    int          // the columns that were not collinear
	leftOut [][]float64  // the intercepts without each group of rows, once they are wanted
}

// NewFit takes the controls and the counts by column. The rows come in independent
// units of a given size.
func NewFit(controls, counts [][]float64, unit int) *Fit {
	rows, columns := len(counts[0]), 1+len(controls)+len(counts)
	f := &Fit{data: mat.NewDense(rows, columns, nil), controls: len(controls), unit: unit, origin: []float64{1}}
	column := make([]float64, rows)
	floats.AddConst(1, column)
	f.data.SetCol(0, column)
	set := func(at int, values []float64, centre, scale float64) {
		for i, value := range values {
			f.data.Set(i, at, (value-centre)*scale)
		}
	}
	for j, values := range controls {
		mean, spread := stat.MeanStdDev(values, nil)
		if spread == 0 {
			spread = math.Inf(1)
		}
		set(1+j, values, mean, 1/spread)
		f.origin = append(f.origin, -mean/spread)
	}
	for j, values := range counts {
		f.centres = append(f.centres, stat.Mean(values, nil))
		set(1+len(controls)+j, values, f.centres[j], 1)
	}

	f.whole.SymOuterK(1, f.data.T())
	f.solve(mat.DenseCopyOf(&f.whole))
	return f
}

func (f *Fit) leaveOutEach() {
	var (
		part mat.SymDense
		rest mat.Dense
	)
	rows, columns := f.data.Dims()
	unit, units, slopes, used := f.unit, rows/f.unit, f.slopes, f.used
	groups := min(units, MostGroups)
	for group := range groups {
		part.SymOuterK(1, f.data.Slice(unit*(group*units/groups), unit*((group+1)*units/groups), 0, columns).T())
		rest.Sub(&f.whole, &part)
		f.solve(&rest)
		f.leftOut = append(f.leftOut, f.intercepts())
	}
	f.slopes, f.used = slopes, used
}

// solve reduces the normal equations in place, passing over collinear controls, which
// gonum's solvers would refuse.
func (f *Fit) solve(normal *mat.Dense) {
	size, rows := 1+f.controls, normal.At(0, 0)
	f.used = 0
	for k := range size {
		pivot := normal.RawRowView(k)
		if pivot[k] <= collinear*rows || k > 0 && f.extrapolates(normal, k, rows) {
			clear(pivot)
			continue
		}
		f.used++
		floats.Scale(1/pivot[k], pivot)
		for i := range size {
			if row := normal.RawRowView(i); i != k {
				floats.AddScaled(row, -row[k], pivot)
			}
		}
	}
	f.slopes = mat.DenseCopyOf(normal.Slice(0, size, size, size+len(f.centres)))
}

// extrapolates reports whether control k, less what those before it explain, has a mean too far
// from zero for chance. That remainder is then the expectation of a rare event which these rows
// never saw, and its slope would be noise.
func (f *Fit) extrapolates(normal *mat.Dense, k int, rows float64) bool {
	distance := f.origin[k]
	for i := range k {
		distance -= normal.At(i, k) * f.origin[i]
	}
	return math.Abs(distance) > mostSpreads*math.Sqrt(normal.At(k, k)/rows)
}

func (f *Fit) intercepts() []float64 {
	var at mat.VecDense
	at.MulVec(f.slopes.T(), mat.NewVecDense(len(f.origin), f.origin))
	return floats.AddTo(make([]float64, len(f.centres)), f.centres, at.RawVector().Data)
}

// Ratio estimates the ratio of two counts' means. Its error is that of a jackknife
// which fits again without each group.
func (f *Fit) Ratio(above, below int) Estimate {
	if f.leftOut == nil {
		f.leaveOutEach()
	}
	without := make([]float64, len(f.leftOut))
	for i, means := range f.leftOut {
		without[i] = means[above] / means[below]
	}
	means := f.intercepts()
	return Jackknife(means[above]/means[below], without)
}

// RowVariance returns the variance of that ratio, as a share of its square, times the
// rows. It comes from the residuals, summed over batches of rows, and so has far more
// degrees of freedom than the jackknife, if batches are long enough to be independent. If none are,
// a batch of 0 takes the jackknife's.
func (f *Fit) RowVariance(above, below, batch int) float64 {
	rows, size := f.data.RawMatrix().Rows, 1+f.controls
	if batch == 0 {
		e := f.Ratio(above, below)
		return e.StdErr * e.StdErr / (e.Mean * e.Mean) * float64(rows)
	}
	var fitted mat.Dense
	fitted.Mul(f.data.Slice(0, rows, 0, size), f.slopes)
	means := f.intercepts()
	relative := func(row, count int) float64 {
		return (f.data.At(row, size+count) - fitted.At(row, count)) / means[count]
	}
	var squares float64
	for first := 0; first < rows; first += batch {
		var sum float64
		for row := first; row < min(rows, first+batch); row++ {
			sum += relative(row, above) - relative(row, below)
		}
		squares += sum * sum
	}
	return squares / float64(rows-f.used)
}
