// Command faults tests the gate. It builds the project with one deliberate fault
// at a time, and reports whether a statistical or numerical check of the gate
// raised an alarm. A crash does not count, and neither does a frozen-output test,
// which it does not run. Run it from the project's root:
//
//	go run ./verify/internal/faults [-match REGEXP]
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

func main() {
	match := flag.String("match", "", "plant only the faults whose name matches this")
	flag.Parse()
	log.SetFlags(0)
	chosen, err := regexp.Compile(*match)
	if err != nil {
		log.Fatal(err)
	}
	// A gate that fails anyway would seem to catch everything.
	if alarm, err := runGate(); alarm != "" || err != nil {
		log.Fatalf("the gate does not pass without a fault: %s %v", alarm, err)
	}
	planted, caught := 0, 0
	for _, f := range faults {
		if !chosen.MatchString(f.name) {
			continue
		}
		planted++
		switch alarm, err := f.try(); {
		case err != nil:
			fmt.Printf("BROKEN  %s: %v\n", f.name, err)
		case alarm == "":
			fmt.Printf("MISSED  %s\n", f.name)
		default:
			caught++
			fmt.Printf("caught  %s: %s\n", f.name, alarm)
		}
	}
	fmt.Printf("%d of %d faults caught\n", caught, planted)
	if caught < planted || planted == 0 {
		os.Exit(1)
	}
}

// apply returns the faulty version of the file, which stays as it is.
func (f fault) apply(root string) ([]byte, error) {
	source, err := os.ReadFile(filepath.Join(root, f.file))
	if err != nil {
		return nil, err
	}
	if count := strings.Count(string(source), f.sound); count != 1 {
		return nil, fmt.Errorf("%s has %q %d times, not once", f.file, f.sound, count)
	}
	return []byte(strings.Replace(string(source), f.sound, f.faulty, 1)), nil
}

func (f fault) try() (alarm string, err error) {
	source, err := f.apply(".")
	if err != nil {
		return "", err
	}
	scratch, err := os.MkdirTemp("", "fault")
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	faulty, overlay := filepath.Join(scratch, "faulty.go"), filepath.Join(scratch, "overlay.json")
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": {f.file: faulty}})
	if err := errors.Join(err, os.WriteFile(faulty, source, 0o600), os.WriteFile(overlay, replacements, 0o600)); err != nil {
		return "", err
	}

	// Each of these but the last is a part of the gate with the very same runs, and much quicker.
	for _, part := range [][]string{{"-run", "^TestGate$/" + f.likelyClaims()}, {"-short"}, nil} {
		if alarm, err = runGate(append([]string{"-overlay", overlay}, part...)...); alarm != "" || err != nil {
			break
		}
	}
	return alarm, err
}

// likelyClaims returns a pattern for those to try first, by the fault's file and name.
func (f fault) likelyClaims() string {
	for _, guess := range [][2]string{
		{"^analytic", "stable-points|^bounds|printed|undesired-formulas|refined-delay"}, {"outage", "outage"}, {"burst", "bursts"}, {"walk|passage", "collapse"}, {"error rate", "errors"},
		{" rule", "rules"}, {"period|jitter|deadline", "timers"}, {"overlap", "radio"}, {" class", "classes"}, {"airtime", "unslotted"}, {"busy step", "simulator-sensing"},
		{"general engine|gliding", "simulator-(windows|controls)"},
	} {
		if regexp.MustCompile(guess[0]).MatchString(f.file + " " + f.name) {
			return "(" + guess[1] + ")"
		}
	}
	return "simulator-(saturated|chain|identities|controls)"
}

var firstAlarm = regexp.MustCompile(`(?s)--- FAIL: TestGate/(\S+).*?ALARM (at [^\n]*)`)

// runGate returns where the gate first raised an alarm, or "" if it passed.
func runGate(flags ...string) (string, error) {
	args := append([]string{"test", "./verify", "-run", "^TestGate$", "-failfast", "-vet=off"}, flags...)
	output, err := exec.CommandContext(context.Background(), "go", args...).CombinedOutput()
	if found := firstAlarm.FindSubmatch(output); found != nil {
		return fmt.Sprintf("%s %s", found[1], found[2]), nil
	}
	if err != nil {
		return "", fmt.Errorf("the gate stopped without an alarm: %w\n%s", err, output)
	}
	return "", nil
}
