package domain

import (
	"fmt"
	"regexp"
	"slices"
)

const maxWebhooks = 100

var webURL = regexp.MustCompile(`^(?i:https?)://[^\s/?#]+\S*$`)

// A WebhookRequest asks for a new webhook.
type WebhookRequest struct {
	URL          string             `json:"url"`
	Types        []PublishedType    `json:"types,omitempty" doc:"The types to send. None means all."`
	Description  string             `json:"description,omitzero"`
	FromPosition *int64             `json:"from_position,omitzero" doc:"Send earlier events too, from this position on."`
	ContentType  WebhookContentType `json:"content_type,omitzero" doc:"The Content-Type of deliveries: application/cloudevents+json by default. The body is the same."`
	Concurrency  *int64             `json:"concurrency,omitzero" doc:"How many requests may be in flight at once: from 1, the default, to 128. Above 1, order is kept for each customer."`
}

// Validate names every bad field.
func (r WebhookRequest) Validate() error {
	var p Problems
	p.webhookURL(r.URL)
	p.publishedTypes(r.Types)
	p.text("description", r.Description, maxTextLength)
	CheckOption(&p, "content_type", r.ContentType)
	p.fromPosition(r.FromPosition)
	p.concurrency(r.Concurrency)
	return p.Err()
}

func (p *Problems) webhookURL(url string) {
	if !webURL.MatchString(url) {
		p.Add("url", "must be an http or https URL")
		return
	}
	p.text("url", url, maxTextLength)
}

func (p *Problems) concurrency(concurrency *int64) {
	if concurrency != nil && (*concurrency < 1 || *concurrency > MaxWebhookConcurrency) {
		p.Add("concurrency", "must be from 1 to %d", MaxWebhookConcurrency)
	}
}

func (p *Problems) publishedTypes(types []PublishedType) {
	for i, t := range types {
		if !EventType(t).Published() {
			p.Add(fmt.Sprintf("types[%d]", i), "must be the type of a business event, such as %s", TypeCouponRedeemed)
		}
	}
}

// CreateWebhook adds a webhook for the request's URL, which arrives sealed.
func CreateWebhook(s State, env Env, r WebhookRequest, endpoint Endpoint) (Decision, error) {
	if s.WebhookCount() >= maxWebhooks {
		return Decision{}, Refuse(TooManyWebhooks, "a ledger has at most %d webhooks; delete one first", maxWebhooks)
	}
	if err := checkFromPosition(s, r.FromPosition); err != nil {
		return Decision{}, err
	}
	webhook := Webhook{
		ID:              env.NewID("whk_"),
		WebhookSettings: WebhookSettings{endpoint, r.Description, typeSet(r.Types), WebhookIsActive, r.ContentType.stored(), storedConcurrency(r.Concurrency)},
		SigningKey:      SigningKey{SecretVersion: 1},
		CreatedAt:       env.Now,
	}
	if r.FromPosition != nil {
		webhook.FromPosition = *r.FromPosition
	}
	return decided(webhook.ID, WebhookCreated{webhook})
}

func typeSet(types []PublishedType) []PublishedType {
	return slices.Compact(slices.Sorted(slices.Values(types)))
}
