package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const source = `package demo

type inner struct {
	Nodes  int
	Kind   Kind
	hidden bool
}

func (inner) Validate() error { return nil }

type Network = inner
type Kind string

const Plain Kind = "plain"

func Run(networks ...Network) map[string]*Network { return nil }
func RunAgain()                                   {}
`

func TestADocumentedNameLeadsThroughAliasesToFieldsAndConstants(t *testing.T) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "demo.go", source, 0)
	require.NoError(t, err)
	demo, err := new(types.Config).Check("demo", files, []*ast.File{file}, nil)
	require.NoError(t, err)

	isShown := func(object types.Object) bool { return shows("Call demo.Run once.", object) }
	assert.Equal(t, []string{
		"demo.Kind is comparable",
		"demo.Network is comparable",
		"demo.Network.Kind demo.Kind",
		"demo.Network.Nodes int",
		"demo.Network.Validate func() (error)",
		"demo.Plain demo.Kind",
		"demo.Run func([]demo.Network...) (map[string]*demo.Network)",
	}, listAPI([]*types.Package{demo}, isShown))
}
