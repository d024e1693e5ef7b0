// Package cell is the receiver of a LoRaWAN cell: its gateways, and the radio links from every device to each of them.
// Package continuous has the order of events, and package nodes has the devices' packets.
//
// # The life of an attempt
//
//  1. [Receiver.Deploy] places the devices of a replication, and gives each its spreading factor (SF).
//  2. [Receiver.Begin] takes a demodulator at each gateway that can hear the attempt, is not sending and has one free.
//  3. [Receiver.End] finds whether any of those gateways decodes the attempt.
//  4. [Receiver.Answer] looks for a gateway that may send an acknowledgement in a receive window.
//  5. [Receiver.CountAttempt] and [Receiver.CountPacket] add to the counts that only a cell has.
//
// Without positions, step 3 is left to one receiver.Medium for each SF.
//
// # Links
//
// Nothing is stored for a link, so memory does not grow as devices times gateways. Its power is computed whenever it is
// needed, from a table of the path's gain (curve.go) and a hash that gives its shadowing (shadowing.go).
//
// No link is ever left out for being weak. Work is saved in three ways, none of which changes an outcome:
//
//   - A device goes through the gateways from the nearest on (tiles.go), and passes over those for which a bound on the
//     link's power is already too low. It does so once, and keeps a bit for each of the nearest that can hear it.
//   - Interference is summed when an attempt ends, from a log of the recent attempts (air.go). A sum is abandoned as
//     soon as it is too high.
//   - An attempt that needs no answer is tried at its best gateway first, and at no more once one has decoded it.
package cell
