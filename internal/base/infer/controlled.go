package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// collinearShare decides when a control is collinear with the controls before it: they leave no more than this share of
// its variance unexplained.
const collinearShare = 1e-9

// maxMeanOffset is how far from zero the sample mean of a usable control may be, in standard deviations of that
// control. At r standard deviations, the noise in the control's slope widens an interval √(1+r²) times. Standard errors
// would be the wrong unit, because a control may be correlated from row to row.
const maxMeanOffset = 2

// MostGroups is the largest number of groups in the jackknife of a [Fit]. Up to this many independent blocks of rows
// are left out one at a time. More blocks are merged into this many groups.
const MostGroups = 64

// Fit is a least-squares regression of counts on control variates, which are quantities whose expectation is known to
// be zero. The fitted value of a count where every control is zero, its intercept, estimates the count's mean without
// the noise that the controls explain. A Fit is not safe for concurrent use.
type Fit struct {
	// data has a column of ones, then the standardized controls, then the centred counts. The ones and the controls
	// together are the regressors.
	data       *mat.Dense
	origin     []float64 // the value of each regressor when every control, before standardizing, is zero
	countMeans []float64 // what was subtracted from each count to centre it
	blockRows  int       // the number of rows in an independent block

	crossProducts mat.SymDense // dataᵀ·data, which holds the normal equations
	slopes        *mat.Dense   // a row for each regressor, and a column for each count
	rank          int          // the number of regressors that were used
	leaveOneOut   [][]float64  // the intercepts without each group of rows; nil until they are needed
}

// NewFit regresses each count on the controls. Each control and each count is a column, with one value for each row.
// The rows come in blocks of blockRows, which must be independent of each other; rows within a block need not be.
func NewFit(controls, counts [][]float64, blockRows int) *Fit {
	rows := len(counts[0])
	regressors := 1 + len(controls)
	f := &Fit{data: mat.NewDense(rows, regressors+len(counts), nil), origin: []float64{1}, blockRows: blockRows}
	for row := range rows {
		f.data.Set(row, 0, 1)
	}
	for i, control := range controls {
		mean, stdDev := stat.MeanStdDev(control, nil)
		if stdDev == 0 {
			stdDev = math.Inf(1) // A constant control becomes a column of zeros, which solve skips.
		}
		f.setColumn(1+i, control, mean, 1/stdDev)
		f.origin = append(f.origin, -mean/stdDev)
	}
	for i, count := range counts {
		mean := stat.Mean(count, nil)
		f.setColumn(regressors+i, count, mean, 1)
		f.countMeans = append(f.countMeans, mean)
	}

	f.crossProducts.SymOuterK(1, f.data.T())
	f.slopes, f.rank = f.solve(mat.DenseCopyOf(&f.crossProducts))
	return f
}

func (f *Fit) setColumn(column int, values []float64, centre, scale float64) {
	for row, value := range values {
		f.data.Set(row, column, (value-centre)*scale)
	}
}

// solve solves the normal equations by Gauss–Jordan elimination, overwriting them. It returns the slopes, and the
// number of regressors that it used. A control that is collinear or that would extrapolate gets a slope of zero.
// gonum's solvers would refuse collinear controls.
func (f *Fit) solve(normal *mat.Dense) (slopes *mat.Dense, rank int) {
	regressors := len(f.origin)
	rows := normal.At(0, 0) // This is the sum of squares of the column of ones.
	for k := range regressors {
		pivotRow := normal.RawRowView(k)
		isCollinear := pivotRow[k] <= collinearShare*rows
		isControl := k > 0
		if isCollinear || (isControl && f.extrapolates(normal, k, rows)) {
			clear(pivotRow)
			continue
		}
		rank++
		floats.Scale(1/pivotRow[k], pivotRow)
		for i := range regressors {
			if i != k {
				row := normal.RawRowView(i)
				floats.AddScaled(row, -row[k], pivotRow)
			}
		}
	}
	return mat.DenseCopyOf(normal.Slice(0, regressors, regressors, regressors+len(f.countMeans))), rank
}

// extrapolates decides whether regressor k must be dropped because zero lies far outside its observed values. The
// normal equations must have been reduced as far as row k. The evidence is the residual of that control, after the
// regressors before it. If the residual's mean is too far from zero for chance, the residual stands for a rare event
// that these rows never saw, and its slope would be noise.
func (f *Fit) extrapolates(normal *mat.Dense, k int, rows float64) bool {
	offset := f.origin[k]
	for i := range k {
		offset -= normal.At(i, k) * f.origin[i]
	}
	residualStdDev := math.Sqrt(normal.At(k, k) / rows)
	return math.Abs(offset) > maxMeanOffset*residualStdDev
}

// Rank returns the number of coefficients that were fitted for each count, with the intercept.
func (f *Fit) Rank() int { return f.rank }

// intercepts returns each count's fitted value where every control is zero.
func (f *Fit) intercepts(slopes *mat.Dense) []float64 {
	var corrections mat.VecDense
	corrections.MulVec(slopes.T(), mat.NewVecDense(len(f.origin), f.origin))
	return floats.AddTo(make([]float64, len(f.countMeans)), f.countMeans, corrections.RawVector().Data)
}

// refitWithoutEachGroup returns the intercepts of the fits that leave out each group of blocks in turn. Each fit
// subtracts the group's part from the normal equations, which is cheaper than forming them again.
func (f *Fit) refitWithoutEachGroup() [][]float64 {
	rows, columns := f.data.Dims()
	blocks := rows / f.blockRows
	groups := min(blocks, MostGroups)
	firstRow := func(group int) int { return f.blockRows * (group * blocks / groups) }

	var (
		ofGroup    mat.SymDense
		ofTheRest  mat.Dense
		intercepts [][]float64
	)
	for group := range groups {
		ofGroup.SymOuterK(1, f.data.Slice(firstRow(group), firstRow(group+1), 0, columns).T())
		ofTheRest.Sub(&f.crossProducts, &ofGroup)
		slopes, _ := f.solve(&ofTheRest)
		intercepts = append(intercepts, f.intercepts(slopes))
	}
	return intercepts
}

// Ratio estimates the ratio of the means of two counts, which are given by their indices. The standard error is that of
// a jackknife which fits again without each group of rows, so it includes the noise in the slopes.
func (f *Fit) Ratio(numerator, denominator int) Estimate {
	if f.leaveOneOut == nil {
		f.leaveOneOut = f.refitWithoutEachGroup()
	}
	ratios := make([]float64, len(f.leaveOneOut))
	for group, means := range f.leaveOneOut {
		ratios[group] = means[numerator] / means[denominator]
	}
	means := f.intercepts(f.slopes)
	return Jackknife(means[numerator]/means[denominator], ratios)
}

// RowVariance returns the squared relative error of [Fit.Ratio], multiplied by the number of rows. Dividing it by
// another number of rows predicts the squared relative error of a run of that length.
//
// It is computed from the residuals, summed over batches of batchRows rows, and so has far more degrees of freedom than
// the jackknife. The batches must be long enough to be independent. If no length is enough, pass 0 for batchRows, and
// the jackknife is used.
func (f *Fit) RowVariance(numerator, denominator, batchRows int) float64 {
	rows, _ := f.data.Dims()
	if batchRows == 0 {
		ratio := f.Ratio(numerator, denominator)
		return ratio.StdErr * ratio.StdErr / (ratio.Mean * ratio.Mean) * float64(rows)
	}

	regressors := len(f.origin)
	var fitted mat.Dense
	fitted.Mul(f.data.Slice(0, rows, 0, regressors), f.slopes)
	means := f.intercepts(f.slopes)
	relativeResidual := func(row, count int) float64 {
		return (f.data.At(row, regressors+count) - fitted.At(row, count)) / means[count]
	}
	var sumOfSquares float64
	for first := 0; first < rows; first += batchRows {
		var batchSum float64
		for row := first; row < min(rows, first+batchRows); row++ {
			// To first order, the relative error of a ratio is the difference of the relative errors of its terms.
			batchSum += relativeResidual(row, numerator) - relativeResidual(row, denominator)
		}
		sumOfSquares += batchSum * batchSum
	}
	return sumOfSquares / float64(rows-f.rank)
}
