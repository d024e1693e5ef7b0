package testkit

import (
	"os"
	"os/exec"
	"testing"
)

// NeedTools skips a test under -short, or if one of the programs that it starts is not installed. Where the
// environment variable ALOHA_REQUIRE_TOOLS is set, as it is in CI, a missing program fails the test instead.
func NeedTools(t *testing.T, programs ...string) {
	t.Helper()
	if testing.Short() {
		t.Skipf("starts %v, which -short leaves out", programs)
	}
	for _, program := range programs {
		_, err := exec.LookPath(program)
		if err == nil {
			continue
		}
		if os.Getenv("ALOHA_REQUIRE_TOOLS") != "" {
			t.Fatal(err)
		}
		t.Skipf("needs %s, which is not installed", program)
	}
}

// Slow skips a test under -short. It is for tests that take a second or more.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("the test is slow, and -short leaves it out")
	}
}
