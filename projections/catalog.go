package projections

import "github.com/couponry/couponry/projections/internal/tables"

// catalog lists every view, in the order in which they fold an event.
//
// Raise a view's version when its fold changes, or the JSON of a row that it stores as
// JSON. The next start then rebuilds that view and the views that use it. A new table or
// a change to a packed row does that by itself.
var catalog = []*view{
	{
		name: "books", version: 1, before: onEntry((*Snapshot).foldBooks),
		tables: []tables.Declared{movements, statementRows},
		uses:   []string{"closings", "settings", "invoices", "credits", "events"},
	},
	{
		name: "discount_history", version: 1, before: onEntry((*Snapshot).foldDiscountHistory),
		tables: []tables.Declared{attachments, earlierStandings},
		uses:   []string{"discounts"},
	},
	{
		name: "attribute_history", version: 1, billing: true, before: onEntry((*Snapshot).foldAttributeHistory),
		tables: []tables.Declared{earlierAttributes},
		uses:   []string{"discounts"},
	},
	{
		name: "accounts", version: 1, billing: true, before: onEntry((*Snapshot).foldAccounts),
		tables: []tables.Declared{transferRows, paidFor},
		uses:   []string{"discounts"},
	},
	{
		name: "closings", version: 1, billing: true, fold: onEntry((*Snapshot).foldClosings),
		tables: []tables.Declared{closingRows, closedThrough},
	},
	{
		name: "settings", version: 1, billing: true, fold: onEvent((*Snapshot).foldSettings),
		tables: []tables.Declared{settingsRows},
	},
	{
		name: "sandbox", version: 1, billing: true, fold: onEntry((*Snapshot).foldSandbox),
		tables: []tables.Declared{sandboxRows},
	},
	{
		name: "api_keys", version: 1, billing: true, fold: onEvent((*Snapshot).foldAPIKeys),
		tables: []tables.Declared{apiKeyRows, keyHashes},
	},
	{
		name: "offerings", version: 1, billing: true, fold: onEvent((*Snapshot).foldOfferings),
		tables: []tables.Declared{offeringRows},
	},
	{
		name: "codes", version: 1, billing: true, fold: onEntry((*Snapshot).foldCodes),
		tables: []tables.Declared{codeRows, codeIDsByText, looseCodes, runEnds, batchRows, batchParts},
	},
	{
		name: "counts", version: 1, billing: true, fold: onEvent((*Snapshot).foldCounts),
		tables: []tables.Declared{countRows, attachmentsPerCustomer, countedFor},
		uses:   []string{"discounts"},
	},
	{
		name: "customers", version: 1, billing: true, fold: onEvent((*Snapshot).foldCustomers),
		tables: []tables.Declared{customerRows, knownCustomers},
		uses:   []string{"invoices", "events"},
	},
	{
		// These folds write to each other's tables, so they are one view.
		name: "discounts", version: 2, billing: true,
		fold: inTurn(
			onEvent((*Snapshot).foldCoupons), onEvent((*Snapshot).foldSubscriptions),
			onEntry((*Snapshot).foldDiscounts), onEntry((*Snapshot).foldHolds), onEntry((*Snapshot).foldStops), onEntry((*Snapshot).foldMoves),
		),
		tables: []tables.Declared{
			couponRows, couponReferences, subscriptionRows, addonRows, discountRows, openDiscounts,
			holdRows, customerHolds, keyedHolds, setAsideRows, holdExpiries, stopPositions, runningCounts, leftToRemove, expiries, expiryKeys,
			moveRows, leftToMove, stayedRows,
		},
		uses: []string{"api_keys"},
	},
	{
		name: "promotions", version: 1, billing: true, fold: onEvent((*Snapshot).foldPromotions),
		tables: []tables.Declared{activePromotions, promotionsTaken},
		uses:   []string{"discounts"},
	},
	{
		name: "waivers", version: 1, billing: true, fold: onEvent((*Snapshot).foldWaivers),
		tables: []tables.Declared{waiverInvoices, uninvoicedWaivers, waiverCount},
		uses:   []string{"discounts"},
	},
	{
		name: "crossings", version: 1, before: onEvent((*Snapshot).measureGauges), fold: onEntry((*Snapshot).foldCrossings),
		tables: []tables.Declared{crossings},
		uses:   []string{"webhooks", "discounts", "codes", "counts"},
	},
	{
		name: "limited", version: 1, fold: onEvent((*Snapshot).foldLimited),
		tables: []tables.Declared{limited},
	},
	{
		name: "invoices", version: 1, billing: true, fold: (*Snapshot).foldInvoices,
		tables: []tables.Declared{invoiceRows, voidRows},
	},
	{
		name: "invoice_days", version: 1, fold: onEntry((*Snapshot).foldInvoiceDays),
		tables: []tables.Declared{invoiceDays},
	},
	{
		name: "redemptions", version: 1, fold: onEvent((*Snapshot).foldRedemptions),
		tables: []tables.Declared{redemptionCredits},
	},
	{
		name: "periods", version: 2, billing: true, fold: onEvent((*Snapshot).foldPeriods),
		tables: []tables.Declared{countedPeriods, latestEnds},
		uses:   []string{"discounts"},
	},
	{
		name: "credits", version: 1, billing: true, fold: onEntry((*Snapshot).foldCredits),
		tables: []tables.Declared{creditNoteRows, creditedRows},
	},
	{
		name: "spend", version: 1, fold: onEvent((*Snapshot).foldSpend),
		tables: []tables.Declared{spendRows},
	},
	{
		name: "sales", version: 1, fold: onEvent((*Snapshot).foldSales),
		tables: []tables.Declared{salesRows, canceledSales},
		uses:   []string{"discounts"},
	},
	{
		name: "webhooks", version: 1, fold: onEntry((*Snapshot).foldWebhooks),
		tables: []tables.Declared{webhookRows, webhookStarts, thresholdWebhooks},
	},
	{
		name: "receipts", version: 1, billing: true, fold: onEntry((*Snapshot).foldReceipts),
		tables: []tables.Declared{receiptRows},
	},
	{
		name: "coupon_file", version: 1, fold: onEntry((*Snapshot).foldCouponFile),
		tables: []tables.Declared{singleCodes, turnedOff},
	},
	{
		name: "coupon_marks", version: 1, fold: onEntry((*Snapshot).foldMarks),
		tables: []tables.Declared{couponMarks},
		uses:   []string{"discounts", "counts"},
	},
	{
		name: "events", version: 1, billing: true, fold: onEntry((*Snapshot).foldKeptEvents),
		tables: []tables.Declared{eventHashes, eventCopies},
	},
	{
		name: "feed", version: 1, commands: (*Snapshot).foldFeed,
		tables: []tables.Declared{subjectMentions, typeMentions},
		shape:  eventTypeList,
	},
}
