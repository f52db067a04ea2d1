package codefile

// own is the layout of a file that was written for Couponry, or downloaded from it. Its headings are
// understood in the other layouts too, since people add columns to an export.
var own = layout{columns: headings{
	codeColumn: "code, codes, promo_code, promo_codes, promotion_code, promotion_codes, coupon_code, coupon_codes, " +
		"discount_code, discount_codes, voucher_code, voucher_codes",
	limitColumn: "max_attachments", usedColumn: "attachments", customerColumn: "customer_id, account_id, account_code",
	startsColumn: "starts_at", expiresColumn: "expires_at", activeColumn: "active", couponColumn: "coupon_id",
	unclearColumn: "redemptions, spent",
	ignoredColumn: "id, created_at, usable_from, usable_through, note, notes, comment, comments, remark, remarks, description, name, campaign",
}}

// exports are other products' layouts. docs/reference/command-line.md says where each comes from.
var exports = []layout{
	{
		name: "Shopify's export of discounts", marks: "Times Used In Total, Usage Limit Per Code",
		listsTitles: true,
		columns: headings{
			codeColumn: "Name", limitColumn: "Usage Limit Per Code", usedColumn: "Times Used In Total",
			startsColumn: "Start", expiresColumn: "End", statusColumn: "Status", couponColumn: "Value, Value Type, Type",
			restrictionColumn: "Customer Selection, Context",
			termColumn:        "Minimum Purchase Requirements, Applies Once Per Customer",
			ignoredColumn:     "Discount Class, Combines with Order Discounts, Combines with Product Discounts, Combines with Shipping Discounts",
		},
	},
	{
		name: "Recurly's export of bulk unique codes", marks: "applied_at, deactivated_at", singleUse: true,
		columns: headings{
			codeColumn: "unique_coupon_code", expiresColumn: "redeem_by_date", redeemedAtColumn: "applied_at",
			stoppedAtColumn: "deactivated_at", couponColumn: "bulk_coupon_id, bulk_coupon_prefix",
			// Its expires_at is the end of a redeemed code's discount.
			ignoredColumn: "expires_at, discount, discount_percent, discount_type, timeframe, modified_at, redemption_uuid, account_code, " +
				"subscription_id, total_discount, currency, free_trial_coupon_amount, free_trial_coupon_unit, unique_coupon_code_api_id",
		},
	},
	{
		name: "Recurly's export of coupons", marks: "redemptions_count, max_redemptions, deactivated_at",
		columns: headings{
			codeColumn: "coupon_code", limitColumn: "max_redemptions", usedColumn: "redemptions_count", expiresColumn: "redeem_by_date",
			stoppedAtColumn: "deactivated_at", couponColumn: "discount, discount_percent, currency, timeframe, applies_to_plans",
			ignoredColumn: "modified, modified_at",
		},
	},
	{
		name: "Chargebee's coupon codes", marks: "status, coupon_set_name", singleUse: true,
		columns: headings{codeColumn: "code, coupon_code", statusColumn: "status", ignoredColumn: "coupon_set_id, coupon_set_name, object"},
	},
	{
		name: "Stripe's promotion codes", marks: "times_redeemed", unixTimes: true,
		columns: headings{
			codeColumn: "code", limitColumn: "max_redemptions", usedColumn: "times_redeemed", customerColumn: "customer",
			couponColumn: "coupon, promotion.coupon", restrictionColumn: "customer_account",
			termColumn:    "restrictions.first_time_transaction, restrictions.minimum_amount",
			ignoredColumn: "created, livemode, metadata, object, promotion.type, restrictions.minimum_amount_currency",
		},
	},
	{
		name: "Talon.One's coupons", marks: "limitval", zeroIsNoLimit: true, emptyLimit: new(int64(1)),
		columns: headings{
			codeColumn: "value", limitColumn: "limitval", usedColumn: "counter", customerColumn: "recipientintegrationid",
			startsColumn: "startdate", expiresColumn: "expirydate", deletedColumn: "deleted", couponColumn: "campaignid",
			restrictionColumn: "discountlimit, discount_limitval, is_reservation_mandatory, limits",
			ignoredColumn: "accountid, applicationid, attributes, batchid, created, deleted_changelogid, discount_counter, importid, " +
				"referralid, reservation, reservation_counter, reservation_limitval",
		},
	},
	{
		name: "Magento's export of coupon codes", marks: "Times Used",
		columns: headings{codeColumn: "Coupon Code", usedColumn: "Times Used", ignoredColumn: "Created, Created On", wasUsedColumn: "Used, Uses"},
	},
	{
		name: "Voucherify's export of vouchers", marks: "voucher_type",
		columns: headings{
			codeColumn: "code", limitColumn: "redemption_limit", usedColumn: "redemption_count",
			startsColumn: "start_date", expiresColumn: "expiration_date", couponColumn: "campaign, campaign_id, value, discount_type",
			restrictionColumn: "voucher_type, gift_balance, loyalty_card_balance, customer_id, customer_source_id, validation_rules_id",
			termColumn:        "discount_amount_limit, discount_unit_type, discount_unit_effect",
			ignoredColumn:     "category, qr_code, barcode, is_referral_code, creation_date, last_update_date, additional_info",
		},
	},
	{
		name: "WooCommerce's coupons", marks: "usage_count, usage_limit, discount_type", zeroIsNoLimit: true,
		columns: headings{
			codeColumn: "code", limitColumn: "usage_limit", usedColumn: "usage_count", expiresColumn: "date_expires",
			statusColumn: "status", couponColumn: "amount, discount_type", restrictionColumn: "email_restrictions",
			termColumn: "individual_use, usage_limit_per_user, limit_usage_to_x_items, product_ids, excluded_product_ids, " +
				"product_categories, excluded_product_categories, exclude_sale_items, minimum_amount, maximum_amount, free_shipping",
			ignoredColumn: "date_created, date_created_gmt, date_modified, date_modified_gmt, used_by, meta_data",
		},
	},
}

// statuses holds the values of a status column, in folded form. Any other is refused.
var statuses = map[string]standing{
	"active": usable, "scheduled": usable, "notredeemed": usable, "publish": usable,
	"redeemed": spent,
	"expired":  stopped, "archived": stopped, "disabled": stopped, "inactive": stopped, "draft": stopped, "trash": stopped,
}

// unrestricted holds the values, in folded form, with which a restriction or a term restricts nothing.
var unrestricted = map[string]bool{
	"": true, "0": true, "00": true, "000": true, "false": true, "no": true, "null": true, "all": true, "discountvoucher": true,
}
