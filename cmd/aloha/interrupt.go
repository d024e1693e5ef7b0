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

// untilSignal returns a context that the first Ctrl-C or SIGTERM ends. A second signal kills the program.
//
// After Ctrl-C the program exits within interruptGrace, even if the command is not looking at its
// context. That is safe because every file is written whole or not at all. After SIGTERM the program
// takes the time that it needs to save its work, since whatever sent SIGTERM has a deadline of its own.
func untilSignal() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		first := <-signals
		signal.Stop(signals)
		cancel()
		if first == os.Interrupt {
			time.Sleep(interruptGrace)
			_, _ = fmt.Fprintln(os.Stderr, "aloha: interrupted")
			os.Exit(exitInterrupted)
		}
	}()
	return ctx
}
