// Command variate writes the assembly kernels of package variate, each of which must match a portable Go function bit
// for bit. The generators are a module of their own, so that users of alohabench do not depend on avo. Run them with go
// generate ./fastsim/...
package main
