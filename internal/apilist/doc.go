// Command apilist prints the Go API of the module in the current folder, one name on a line with
// its type. The script .ci/apidiff compares that list with the one that the last release promised.
//
// With -documented it prints only the promised part: the names that the README, docs/ and the Go
// examples show, and the fields, methods and constants of every type that those names lead to.
//
// Most public types are aliases of types in internal packages. The apidiff of golang.org/x/exp
// does not look into those, so it would not notice the loss of a field.
package main
