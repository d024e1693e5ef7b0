// Package terminal lays out the result of a question as text for a terminal of 80 columns.
//
// Each question has a function, such as WriteSimulate, that writes its result on a [Page]. [Text] runs
// such a function on a new page, and ends the page with the warnings that it has not yet given. A
// page starts with the answer in plain words, so that someone who reads only the first lines is not
// misled. Detail follows, and each thing is said once.
//
// The package decides nothing: every verdict and every number comes from the result.
package terminal
