// Package regime says whether a stretch of a run is working, jammed, collapsed or still moving.
// Recovery, lifetimes, outages, pilots and verdicts all ask it, so that they cannot disagree.
//
// It reads counts, and the traits that a model declares. It has one rule, [Stretch.Regime]: a
// network is in trouble if it fails to carry its load and its own backlog is the cause. Neither
// half is enough. A network without retries can lose most of its packets and still be working,
// and a node that sends a fresh packet in every slot is always busy and yet keeps up.
//
//   - contention.go grades how far retries crowd the channels.
//   - regime.go has the rule, and turns counts into its evidence.
//   - endings.go applies the rule to the replications of a run, to set apart those that collapsed.
//   - watch.go applies it to one replication, window by window, and says when a jam has lasted.
//   - background.go applies it to the steady classes of a burst, before the burst and after it.
//   - thresholds.go has every figure that these judge by, each with its reason.
package regime
