package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/render/chart"
)

//go:embed page.css
var styleSheet string

// commonFuncs are the functions that every template has.
var commonFuncs = template.FuncMap{
	"style":   func() template.CSS { return template.CSS(styleSheet) },
	"value":   show.Value,
	"count":   show.Count,
	"percent": func(share float64) string { return fmt.Sprintf("%.6g%%", 100*share) },
}

// writePage renders a page through the source of its template, which may call ownFuncs as well as commonFuncs.
func writePage[Page Answer | PublishedClaims | OwnClaims](
	w io.Writer, page Page, source string, ownFuncs template.FuncMap,
) error {
	parsed, err := template.New("page").Funcs(commonFuncs).Funcs(ownFuncs).Parse(source)
	if err != nil {
		return err
	}
	return parsed.Execute(w, page)
}

// imageURL returns a figure as a data URL. The figure's text is laid out for a font that
// the reader may lack, so the image is of pixels.
func imageURL(figure chart.Figure) (template.URL, error) {
	var image bytes.Buffer
	if err := figure.Write(&image, chart.PNG); err != nil {
		return "", err
	}
	address := "data:image/png;base64," + base64.StdEncoding.EncodeToString(image.Bytes())
	return template.URL(address), nil //nolint:gosec // The address has nothing in it but our own drawing.
}
