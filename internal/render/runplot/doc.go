// Package runplot shows the answer to one question as a picture, or as the table behind that picture.
//
// Each of four functions takes results that have been measured already, and returns a [Plot]:
//
//   - [Timeline] shows the flow of packets, the backlog and the attempts of a run against time.
//   - [Outage] shows the same quantities before, during and after an outage.
//   - [Delays] shows the cumulative distribution of delay, for each class.
//   - [Capacity] shows the sizes that a search for a capacity tried.
//
// [Coverage] shows the map of a LoRaWAN cell, and a [DeviceTable] has the loss of each of its devices.
//
// The package simulates nothing. It chooses the series, the units and the range of each axis, and leaves the
// drawing to package chart. A picture may leave out a long tail, but its table never does.
package runplot
