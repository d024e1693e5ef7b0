// Command record brings the ledger and docs/claims.md up to date. It runs the
// checks that the ledger lacks, or with -all every check. Run it in the verify
// folder, as go generate does.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/internal/claims"
	"github.com/alohabench/alohabench/verify/internal/ledger"
)

func main() {
	all := flag.Bool("all", false, "record every check afresh")
	flag.Parse()
	if err := record(*all); err != nil {
		log.Fatal(err)
	}
}

func record(all bool) error {
	book, err := ledger.Load()
	if err != nil {
		return err
	}
	sampler := check.Sampler{Options: fastsim.Options{Replications: ledger.Factor, First: ledger.First}}
	var (
		entries []ledger.Entry
		refused []error // the rest are kept, as they took long
	)
	for _, claim := range claims.All() {
		began, fresh := time.Now(), 0
		for _, c := range claim.Checks() {
			key := ledger.KeyOf(claim.ID, c)
			if all || book[key].Rule != c.Rule {
				outcomes, err := sampler.Judge(context.Background(), []check.Check{c}, ledger.Alpha, check.DefaultMargin)
				if err != nil {
					return err
				}
				if outcomes[0].FellBack {
					refused = append(refused, fmt.Errorf("%v could not use its controls; lengthen its warm-up, or run it without", key))
					continue
				}
				book[key] = ledger.NewEntry(key, outcomes[0])
				fresh++
			}
			entries = append(entries, book[key])
		}
		if fresh > 0 {
			log.Printf("%s: recorded %d checks in %.1f s", claim.ID, fresh, time.Since(began).Seconds())
		}
	}

	text, err := ledger.Encode(entries)
	if err != nil {
		return err
	}
	if err := os.WriteFile("internal/ledger/ledger.json", text, 0o644); err != nil || refused != nil {
		return errors.Join(append(refused, err)...)
	}
	if text, err = book.Page(); err != nil {
		return err
	}
	return os.WriteFile("../docs/claims.md", text, 0o644)
}
