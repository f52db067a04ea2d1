// Package simulation holds one kind of test: several instances write to one log while a
// seeded scheduler orders their calls to the store, loses some, lands some late,
// crashes instances and moves their clocks. The clients attach, bill by the month,
// prorate, refund, void, hold and close the books. Used plus held may never pass a limit,
// no command may refund more than was charged, and nothing is booked on a closed day.
// One history also runs on each shared store. In a second set of histories, a campaign
// has its discounts imported and stopped and its codes deactivated, and support gives goodwill.
// In a third, the instances forward their writes to a leader, which is paused, loses its
// replies and gets a rival.
//
//	go test ./commands/simulation -seeds 2000   # a long run
//	go test ./commands/simulation -seed 17      # one history again
//
// A seed usually gives the same history. What it cannot fix is which of several
// ready cases Go's select takes, so repeat a rare failure with -count.
package simulation
