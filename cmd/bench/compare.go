package main

import (
	"fmt"
	"slices"
)

// A comparison is the results of two loads that ran in alternating rounds.
type comparison struct {
	reference, subject result    // of all rounds together
	shares             []float64 // the subject's rate over the reference's, in each round
}

// compare runs each load once in every round, so that a slow spell of the disk slows both. They
// take turns to go first.
func compare(rounds int, reference, subject func() (result, error)) (c comparison, err error) {
	loads := [2]func() (result, error){reference, subject}
	for round := range rounds {
		var results [2]result
		for _, i := range [2]int{round % 2, 1 - round%2} {
			if results[i], err = loads[i](); err != nil {
				return c, err
			}
		}
		c.reference.add(results[0])
		c.subject.add(results[1])
		c.shares = append(c.shares, results[1].perSecond()/results[0].perSecond())
	}
	return c, nil
}

// String gives the subject's rate as a share of the reference's.
func (c comparison) String() string {
	return fmt.Sprintf("%.0f%%, at %.0f a second; %.0f to %.0f%% in single rounds",
		100*c.subject.perSecond()/c.reference.perSecond(), c.subject.perSecond(), 100*slices.Min(c.shares), 100*slices.Max(c.shares))
}
