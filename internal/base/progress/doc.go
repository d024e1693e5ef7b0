// Package progress carries reports of finished work from the workers to the code that displays them. Workers report
// increments, and the display receives a running total.
package progress
