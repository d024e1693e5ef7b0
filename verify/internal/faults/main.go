package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"regexp"
	"time"
)

var (
	match     = flag.String("match", "", "plant only the faults whose name matches this regular expression")
	from      = flag.Int("from", 1, "begin with the fault that has this number")
	likeliest = flag.Bool("likeliest", false, "try only each fault's likeliest claim")
	trust     = flag.Bool("trust", false, "do not first check that the gate passes without a fault")
)

func main() {
	flag.Parse()
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

// run plants the chosen faults, and returns an error unless there are some and the gate catches them all.
func run() (err error) {
	chosen, err := regexp.Compile(*match)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	scratch, err := os.MkdirTemp("", "faults")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	gate := gateBuild{dir: scratch}

	// A gate that fails anyway would seem to catch everything.
	if !*trust {
		if err := gate.checkWithoutFault(ctx); err != nil {
			return fmt.Errorf("the gate does not pass without a fault: %w", err)
		}
	}
	var planted, caught int
	for i, f := range allFaults() {
		number := i + 1
		if number < *from || !chosen.MatchString(f.name) {
			continue
		}
		planted++
		if plantAndReport(ctx, gate, number, f) {
			caught++
		}
		if ctx.Err() != nil {
			return fmt.Errorf("interrupted; resume with -trust -from %d", number)
		}
	}
	fmt.Printf("%d of %d faults caught\n", caught, planted)
	if planted == 0 || caught < planted {
		return errors.New("the gate has not been shown to catch the faults")
	}
	return nil
}

// plantAndReport tries the gate against one fault, and prints the outcome.
func plantAndReport(ctx context.Context, gate gateBuild, number int, f fault) (caught bool) {
	start := time.Now()
	raised, err := gate.tryFault(ctx, f, *likeliest)
	fmt.Printf("%2d %5.1fs ", number, time.Since(start).Seconds())
	switch {
	case err != nil:
		fmt.Printf("BROKEN  %s: %v\n", f.name, err)
	case raised == nil:
		fmt.Printf("MISSED  %s\n", f.name)
	case raised.claim != f.claim:
		fmt.Printf("caught  %s: %s (and not by %s)\n", f.name, raised, f.claim)
	default:
		fmt.Printf("caught  %s: %s\n", f.name, raised)
	}
	return err == nil && raised != nil
}
