package testkit

import (
	"os"
	"os/exec"
	"testing"
)

// NeedTools skips a test unless some programs are installed. Where
// ALOHA_REQUIRE_TOOLS is set, as in CI, a missing one fails the test instead.
func NeedTools(t *testing.T, programs ...string) {
	t.Helper()
	if testing.Short() {
		t.Skipf("starts %v, which -short leaves out", programs)
	}
	for _, program := range programs {
		switch _, err := exec.LookPath(program); {
		case err == nil:
		case os.Getenv("ALOHA_REQUIRE_TOOLS") != "":
			t.Fatal(err)
		default:
			t.Skipf("needs %s, which is not installed", program)
		}
	}
}

// Slow skips a test that takes a second or more, if the tests are to be short.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("it is slow")
	}
}
