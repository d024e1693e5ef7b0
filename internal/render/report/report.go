// Package report writes the result of a question as one self-contained HTML page.
package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/render/chart"
)

//go:embed page.css
var style string

// helpers are the functions that every template has.
var helpers = template.FuncMap{
	"style":   func() template.CSS { return template.CSS(style) },
	"value":   show.Value,
	"count":   show.Count,
	"percent": func(share float64) string { return fmt.Sprintf("%.6g%%", 100*share) },
}

// picture returns a figure as the address of an image. The figure's text is laid out for a font that
// the reader may lack, so the image is of pixels.
func picture(figure chart.Figure) (template.URL, error) {
	var image bytes.Buffer
	if err := figure.Write(&image, chart.PNG); err != nil {
		return "", err
	}
	address := "data:image/png;base64," + base64.StdEncoding.EncodeToString(image.Bytes())
	return template.URL(address), nil //nolint:gosec // The address has nothing in it but our own drawing.
}
