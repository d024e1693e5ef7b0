package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// interruptGrace is how long a command has to end by itself after Ctrl-C.
const interruptGrace = 900 * time.Millisecond

// untilSignal returns a context that the first signal ends. A second kills at once. Ctrl-C also
// ends a command that is not looking at its context, which is safe as every file is written whole or
// not at all. SIGTERM waits for work to be saved, since whatever sends it has a deadline of its own.
func untilSignal() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		first := <-signals
		signal.Stop(signals)
		if cancel(); first == os.Interrupt {
			time.Sleep(interruptGrace)
			_, _ = fmt.Fprintln(os.Stderr, "aloha: interrupted")
			os.Exit(exitInterrupted)
		}
	}()
	return ctx
}
