package main

import (
	"fmt"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// listing collects the lines of an API, by following types from one name to the next.
type listing struct {
	exported    []types.Object
	publicNames map[types.Type]string // of named types, whether declared or aliased in a public package
	visited     map[*types.Named]bool
	lines       map[string]bool
}

// listAPI returns sorted lines for the wanted names of some packages, and for all that they lead to.
func listAPI(public []*types.Package, isWanted func(types.Object) bool) []string {
	list := listing{publicNames: map[types.Type]string{}, visited: map[*types.Named]bool{}, lines: map[string]bool{}}
	for _, pkg := range public {
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				list.exported = append(list.exported, object)
			}
		}
	}
	for _, object := range slices.Backward(list.exported) {
		if _, isType := object.(*types.TypeName); isType {
			list.publicNames[types.Unalias(object.Type())] = qualifiedName(object)
		}
	}
	for _, object := range list.exported {
		if isWanted(object) {
			list.addObject(object)
		}
	}
	return slices.Sorted(maps.Keys(list.lines))
}

func qualifiedName(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	return object.Pkg().Name() + "." + object.Name()
}

func (l listing) addObject(object types.Object) {
	l.lines[qualifiedName(object)+" "+l.spell(object.Type())] = true
}

// spell writes a type with public names and without the names of parameters. It also adds the
// members of each named type that it meets to the listing.
func (l listing) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return l.spellNamed(t)
	case *types.Pointer:
		return "*" + l.spell(t.Elem())
	case *types.Slice:
		return "[]" + l.spell(t.Elem())
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", l.spell(t.Key()), l.spell(t.Elem()))
	case *types.Signature:
		parameters := l.spellTuple(t.Params())
		if t.Variadic() {
			parameters += "..."
		}
		return fmt.Sprintf("func(%s) (%s)", parameters, l.spellTuple(t.Results()))
	default:
		return t.String()
	}
}

func (l listing) spellTuple(tuple *types.Tuple) string {
	var spelt []string
	for variable := range tuple.Variables() {
		spelt = append(spelt, l.spell(variable.Type()))
	}
	return strings.Join(spelt, ", ")
}

func (l listing) spellNamed(named *types.Named) string {
	name, isPublic := l.publicNames[named]
	if !isPublic {
		var arguments []string
		for argument := range named.TypeArgs().Types() {
			arguments = append(arguments, l.spell(argument))
		}
		return strings.TrimSuffix(fmt.Sprint(qualifiedName(named.Obj()), arguments), "[]")
	}
	if !l.visited[named] {
		l.visited[named] = true
		l.addMembers(name, named)
	}
	return name
}

// addMembers lists the fields, methods and constants of a public type, and whether == applies to it.
func (l listing) addMembers(name string, named *types.Named) {
	if types.Comparable(named) {
		l.lines[name+" is comparable"] = true
	}
	l.addFields(name, named)
	for method := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		if method.Obj().Exported() {
			l.lines[name+"."+method.Obj().Name()+" "+l.spell(method.Type())] = true
		}
	}
	for _, object := range l.exported {
		if _, isConstant := object.(*types.Const); isConstant && types.Identical(object.Type(), named) {
			l.addObject(object)
		}
	}
}

// addFields lists the exported fields of a struct, with those that embedding promotes.
func (l listing) addFields(name string, t types.Type) {
	fields, isStruct := t.Underlying().(*types.Struct)
	if !isStruct {
		return
	}
	for field := range fields.Fields() {
		if field.Exported() {
			l.lines[name+"."+field.Name()+" "+l.spell(field.Type())] = true
		}
		if field.Embedded() {
			l.addFields(name, field.Type())
		}
	}
}
