// Package coverage measures how the loss of a LoRaWAN cell depends on where a device is.
//
// The run behind an answer gives each device only a few packets, and one set of timers. So the loss of one device in
// that run is mostly chance. [NewSurvey] plans further replications of the same network, with enough packets for each
// place or each device. [Survey.Run] makes them, and pools their devices into a [Coverage]:
//
//   - by place, in the squares of a grid, or device by device if they are few and come from a file;
//   - by distance from the nearest gateway, in rings;
//   - by the rows of a file of devices, if that was asked for.
package coverage
