package rounds_test

import (
	"testing"

	"github.com/alohabench/alohabench/internal/testkit"
)

func TestMain(m *testing.M) { testkit.RunSeeded(m) }
