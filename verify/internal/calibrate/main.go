package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// settings are what the flags say of one calibration.
type settings struct {
	trials int
	random draw
	match  *regexp.Regexp // chooses networks by their labels
}

// subject is one calibration. Its check prints what it finds, and reports whether that is acceptable.
type subject struct {
	name          string
	defaultTrials int
	check         func(context.Context, settings) (sound bool, err error)
}

// subjects lists the calibrations. The first is the default.
var subjects = []subject{
	{name: "intervals", defaultTrials: 1000, check: checkIntervals},
	{name: "large", defaultTrials: 1000, check: checkLarge},
	{name: "timers", defaultTrials: 1000, check: checkTimers},
	{name: "collapse", defaultTrials: 300, check: checkCollapse},
	{name: "recovery", defaultTrials: 500, check: checkRecovery},
	{name: "classes", defaultTrials: 200, check: checkClasses},
	{name: "jams", defaultTrials: 200, check: checkJams},
	{name: "refined", defaultTrials: 300, check: checkRefined},
	{name: "bianchi", defaultTrials: 300, check: checkBianchi},
	{name: "sensing", defaultTrials: 300, check: checkSensing},
	{name: "claims", defaultTrials: 200, check: checkClaims},
	{name: "capacity", defaultTrials: 60, check: checkCapacity},
	{name: "outages", defaultTrials: 60, check: checkOutages},
}

func main() {
	trials := flag.Int("trials", 0, "intervals for each figure, or random networks; the defaults are "+listSubjects())
	seed := flag.Uint64("seed", 1, "the seed that draws random networks")
	match := flag.String("match", "",
		"for intervals, large, timers, collapse, recovery and capacity, only the networks whose label matches this")
	flag.Parse()

	chosen, err := findSubject(cmp.Or(flag.Arg(0), subjects[0].name))
	if err != nil {
		log.Fatal(err)
	}
	pattern, err := regexp.Compile(*match)
	if err != nil {
		log.Fatal(err)
	}
	sound, err := chosen.check(context.Background(), settings{
		trials: cmp.Or(*trials, chosen.defaultTrials),
		random: newDraw(*seed),
		match:  pattern,
	})
	if err != nil {
		log.Fatal(err)
	}
	if !sound {
		os.Exit(1)
	}
}

func findSubject(name string) (subject, error) {
	for _, known := range subjects {
		if known.name == name {
			return known, nil
		}
	}
	return subject{}, fmt.Errorf("%q is no subject; those, with their default trials, are %s", name, listSubjects())
}

// listSubjects returns the name of each subject, with its default number of trials.
func listSubjects() string {
	var entries []string
	for _, known := range subjects {
		entries = append(entries, fmt.Sprint(known.name, " ", known.defaultTrials))
	}
	return strings.Join(entries, ", ")
}

func labelOf(network fastsim.Network) string { return model.Label(fastsim.Config{Network: network}) }

func (s settings) matches(network fastsim.Network) bool { return s.match.MatchString(labelOf(network)) }

func (s settings) errNoMatch() error { return fmt.Errorf("no network matches %q", s.match) }

// reportEach measures each of the networks that match, prints its figures, and reports whether all are plausible.
func (s settings) reportEach(
	networks []fastsim.Network, figuresOf func(fastsim.Network) ([]figure, error),
) (sound bool, err error) {
	sound = true
	anyMatched := false
	for _, network := range networks {
		if !s.matches(network) {
			continue
		}
		anyMatched = true
		figures, err := figuresOf(network)
		if err != nil {
			return false, err
		}
		for _, one := range figures {
			fmt.Println(one)
			sound = sound && one.isPlausible()
		}
	}
	if !anyMatched {
		return false, s.errNoMatch()
	}
	return sound, nil
}
