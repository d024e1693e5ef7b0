// Package chart draws figures in one style, at the width of a column of a paper. Theory is drawn as lines, and
// measurements as markers with confidence intervals.
//
// A caller describes a [Figure] as plain data: panels, each with two axes and some series of points.
// [Figure.Render] turns that into SVG, PNG or PDF, or into a CSV table of the points. It takes these steps:
//
//  1. Lines that differ only in colour get dashes or numbers, so that they can be told apart in grey (grey.go).
//  2. Text is broken into lines, and panels are arranged on a page (layout.go, tile.go, legend.go, size.go).
//  3. Each panel becomes a plot of gonum.org/v1/plot, which draws the axes (plot.go, axes.go, ticks.go).
//  4. The page is drawn on a canvas for each format (save.go, svg.go, outline.go).
//
// In any text, _{…} is a subscript and ^{…} a superscript, so a user's text must go through [Literal]. Text is set
// in Liberation Sans, which is built in. Letters which that font lacks come from the system's fonts, and are
// shaped by github.com/go-text/typesetting (shaping.go, fonts.go, direction.go).
//
// Every vg.Length is in typographic points, of which there are 72 to the inch. On a canvas, Y grows upwards.
package chart
