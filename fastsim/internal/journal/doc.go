// Package journal computes the sums over slots that the control variates of package coins need, at a fixed cost for
// each event and at no cost for a slot without one.
//
// The nodes of a network are divided into categories by their state, and an [Event] moves one node from one category to
// another. A [Clock] keeps running sums over the slots, called readings. [Replay] advances the clock to each event in
// turn, and adds the readings to the totals of that kind of event, a [Transition]. The time that nodes spent in a
// category is then the readings as they left the category, less the readings as they entered it.
//
// Every sum is taken with four weights at once, which fills one AVX2 register.
package journal
