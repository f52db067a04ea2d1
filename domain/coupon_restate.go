package domain

// Request returns the request for a draft that has this definition.
func (d CouponDefinition) Request() CouponRequest {
	return CouponRequest{
		Name: d.Name, Reference: d.Reference, Description: d.Description, Metadata: d.Metadata,
		Offer: d.Offer, Duration: d.Duration, AppliesTo: d.AppliesTo, MinimumSubtotal: d.MinimumSubtotal,
		Exclusive: d.Exclusive, Repeatable: d.Repeatable, NewCustomersOnly: d.NewCustomersOnly, Limits: d.Limits,
		MinimumOf: d.MinimumOf, Conditions: d.Conditions, ExistingCustomersOnly: d.ExistingCustomersOnly, Automatic: d.Automatic,
		StartsAt: At(d.StartsAt.Time), ExpiresAt: At(d.ExpiresAt.Time),
	}
}

// PatchTo returns the patch that turns this definition into the next.
func (d CouponDefinition) PatchTo(next CouponDefinition) CouponPatch {
	scope, limits := next.AppliesTo, next.Limits
	return CouponPatch{
		Name: Set(next.Name), Reference: Set(next.Reference), Description: Set(next.Description),
		Metadata: mapPatch(d.Metadata, next.Metadata),
		Offer:    Set(next.Offer), Duration: Set(next.Duration),
		AppliesTo: Set(&ScopePatch{
			Plans: Set(scope.Plans), Categories: Set(scope.Categories), Products: Set(scope.Products), Components: Set(scope.Components),
		}),
		MinimumSubtotal: mapPatch(d.MinimumSubtotal, next.MinimumSubtotal),
		Exclusive:       Set(next.Exclusive), Repeatable: Set(next.Repeatable), NewCustomersOnly: Set(next.NewCustomersOnly),
		Limits: Set(&LimitsPatch{
			Attachments: Set(limits.Attachments), AttachmentsPerCustomer: Set(limits.AttachmentsPerCustomer),
			Redemptions: Set(limits.Redemptions), Budget: mapPatch(d.Limits.Budget, limits.Budget),
		}),
		StartsAt: Set(At(next.StartsAt.Time)), ExpiresAt: Set(At(next.ExpiresAt.Time)),
	}.WithConditions(d.Terms, next.Terms)
}

// mapPatch returns the patch that turns one map into another.
func mapPatch[M ~map[K]V, K comparable, V any](old, next M) Patch[map[K]*V] {
	patch := map[K]*V{}
	for key := range old {
		patch[key] = nil
	}
	for key, value := range next {
		patch[key] = &value
	}
	return Set(patch)
}

// Request returns the request for these limits.
func (l CodeLimits) Request() CodeLimitsRequest {
	return CodeLimitsRequest{
		MaxAttachments: l.MaxAttachments, CustomerID: string(l.CustomerID), StartsAt: At(l.StartsAt.Time), ExpiresAt: At(l.ExpiresAt.Time),
	}
}

// PatchTo returns the patch that turns these limits into the next. It gives only the limits
// that change, because [EditCode] checks each given limit against the coupon's.
func (l CodeLimits) PatchTo(next CodeLimits) (patch CodePatch) {
	before, after := l.key(), next.key()
	if before.capped != after.capped || before.maxAttachments != after.maxAttachments {
		patch.MaxAttachments = Set(next.MaxAttachments)
	}
	if !l.StartsAt.Equal(next.StartsAt.Time) {
		patch.StartsAt = Set(At(next.StartsAt.Time))
	}
	if !l.ExpiresAt.Equal(next.ExpiresAt.Time) {
		patch.ExpiresAt = Set(At(next.ExpiresAt.Time))
	}
	patch.CustomerID = Set(string(next.CustomerID))
	return patch
}
