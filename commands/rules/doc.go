// Package rules holds the tests of the business rules, one file to a rule. They
// run the real service on SQLite, through its HTTP API, with a clock that stands
// at 2027-01-15T10:00:00Z until a test moves it.
//
// A test gives some requests, makes one more, and states every event that it
// records, in order, or the code of its refusal. One more test runs random
// histories of all commands:
//
//	go test ./commands/rules -run Histories -rapid.seed=0 -rapid.checks=500
//
// Another compares random lives of subscriptions, to the cent, with the model in model_test.go:
//
//	go test ./commands/rules -run Model -lives=500
package rules
