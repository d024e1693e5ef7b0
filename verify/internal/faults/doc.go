// Command faults tests the gate, by mutation testing. It builds the project with one deliberate fault at a time, and
// reports whether a statistical or numerical check of the gate raised an alarm. A crash does not count, and neither
// does a test of frozen output, which it does not run. It changes no file, as each fault is given to the compiler as an
// overlay. Run it from the project's root:
//
//	go run ./verify/internal/faults [-match REGEXP] [-from NUMBER] [-likeliest] [-trust]
//
// Each fault is built once. The claim that is likeliest to catch it runs first, and the other claims only if that one
// raises no alarm. Each line of output has the fault's number, which -from takes to resume a run, and its time.
package main
