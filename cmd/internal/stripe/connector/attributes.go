package connector

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/couponry/couponry/cmd/internal/slotmap"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/domain"
)

func attributesOf(s object.Subscription) domain.Attributes {
	attributes := domain.Attributes{}
	for key, value := range s.Metadata {
		if name, ours := strings.CutPrefix(key, metadataPrefix); ours && key != codeMetadata && key != holdMetadata {
			attributes[name] = value
		}
	}
	return attributes
}

// copyAttributes gives a subscription the attributes that its metadata has. It removes only
// attributes that came from the metadata, so those that were set in Couponry stay.
func (c *Connector) copyAttributes(ctx context.Context, here domain.Subscription, s object.Subscription) error {
	wanted, have := attributesOf(s), domain.Attributes{}
	if here.Attributes != nil {
		have = *here.Attributes
	}
	if maps.Equal(wanted, have) || c.isOver(ctx, here) {
		return nil
	}
	// The names are noted before they are set and forgotten after they are removed, so that a crash loses none.
	var copied []string
	err := c.noteAttributeNames(ctx, s.ID, func(names []string) []string {
		copied = slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Clone(names), maps.Keys(wanted)))))
		return copied
	})
	if err != nil || len(copied) == 0 {
		return err
	}
	changes := map[string]*string{}
	for _, name := range copied {
		if value, kept := wanted[name]; kept {
			changes[name] = &value
		} else {
			changes[name] = nil
		}
	}
	if _, err := c.ledger.EditSubscription(ctx, self, s.ID, domain.SubscriptionPatch{Attributes: domain.Set(&changes)}); err != nil {
		return err
	}
	return c.noteAttributeNames(ctx, s.ID, func([]string) []string { return slices.Sorted(maps.Keys(wanted)) })
}

// noteAttributeNames passes over a store that has no room. The attribute is then set, and is never removed.
func (c *Connector) noteAttributeNames(ctx context.Context, subscriptionID string, change func([]string) []string) error {
	err := c.attributeNames.Update(ctx, slotmap.PartOf(subscriptionID), func(names map[string][]string) bool {
		before := names[subscriptionID]
		if names[subscriptionID] = change(before); len(names[subscriptionID]) == 0 {
			delete(names, subscriptionID)
		}
		return !slices.Equal(before, names[subscriptionID])
	})
	if errors.Is(err, slotmap.ErrFull) {
		return nil
	}
	return err
}
