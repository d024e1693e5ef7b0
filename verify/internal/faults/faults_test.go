package main

import (
	"go/parser"
	"go/token"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryFaultStillFitsTheSource(t *testing.T) {
	for _, f := range faults {
		source, err := f.apply("../../..")
		require.NoError(t, err, f.name)
		_, err = parser.ParseFile(token.NewFileSet(), f.file, source, 0)
		require.NoError(t, err, f.name)
	}
}
