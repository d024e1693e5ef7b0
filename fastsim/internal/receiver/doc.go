// Package receiver decides which attempts succeed.
//
// A [Receiver] takes the senders of one slot, and works in three steps:
//
//  1. Each sender picks a channel.
//  2. Senders that share a channel fail, unless capture or multi-packet decoding saves them. Capture assumes Rayleigh
//     fading, so that each attempt's power is exponential.
//  3. The others pass through stages that can each fail some of them: power ramping, a limit on grants, and errors.
//
// A [Medium] applies the same rules in continuous time, where attempts overlap in part. A [Frame] applies them to
// a round of many slots, in which a sender may have several copies, and the receiver may cancel those that it decodes.
//
// The senders are partitioned in place, with those that fail at the front. The loops that do so replace
//
//	if fails { swap(senders[i], senders[failed]); failed++ }
//
// by a swap that always happens, and an addition of 0 or 1 to failed. No processor could predict the branch, and the
// extra swaps only reorder senders that have not failed.
package receiver
