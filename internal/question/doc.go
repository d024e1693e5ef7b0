// Package question holds the parts that the results of all questions share.
//
// A question, such as "does this network work?" or "how many nodes fit?", is one function in a
// package below this one. It takes a typed request and returns a typed result. The result owns its
// JSON: [Marshal] gives exactly the bytes that the aloha command prints with --format json. Package
// render/terminal makes text from the same result, and package render/report makes an HTML page.
//
// A result is a struct that embeds some of these parts:
//
//   - [Header] begins every result, with the format's version and the warnings.
//   - [Config] has the network's parameters, and says how the network was run.
//   - [Assessment] has the verdict on a network, and the commands that would take it further.
//   - [Metrics] and [Class] have the measured means, each with its 95% [Interval].
//   - [Run] is a Config, an Assessment and the metrics of one run of steady traffic.
//   - [Files] names the pictures and the report that were written beside the answer.
//   - [Origin] says how the user described the network: its slot length and its preset.
//
// The JSON only ever gains keys and values. A value that is not known is null, and every time is in
// slots. A field that is tagged `json:"-"` is there for the renderers.
package question
