// Package frozen holds tests only. They compare today's code with what a release
// recorded: the hashes of requests, and the invoices that it priced. A failure
// here means that stored ledgers would break, so change the code and not the record.
package frozen
