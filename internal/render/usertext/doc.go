// Package usertext keeps the names and formulas that a user wrote as text, in every file that we write.
//
// [Cell] prepares text for a CSV file, where a spreadsheet could take it for a formula, a date or a
// number, and [FromCell] reads it back. [Visible] prepares text for a picture or a terminal, where a
// control character would be invisible or would break the XML.
package usertext
