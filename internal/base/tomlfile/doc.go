// Package tomlfile walks the syntax tree of a TOML file that a user wrote. Unlike the TOML decoder, the tree gives
// the line of each key, and each number as it was written.
package tomlfile
