package domain

import "time"

const (
	defaultOverlap = 24 * time.Hour
	maxOverlap     = 30 * 24 * time.Hour
)

// A WebhookPatch edits, pauses or resumes a webhook.
type WebhookPatch struct {
	URL         Patch[string]             `json:"url,omitzero"`
	Types       Patch[[]PublishedType]    `json:"types,omitzero"`
	Description Patch[string]             `json:"description,omitzero"`
	Status      Patch[WebhookStatus]      `json:"status,omitzero" doc:"active or paused."`
	ContentType Patch[WebhookContentType] `json:"content_type,omitzero" doc:"Null restores the default."`
	Concurrency Patch[*int64]             `json:"concurrency,omitzero" doc:"From 1 to 128. Null restores the default of 1."`
}

// Validate names every bad field.
func (r WebhookPatch) Validate() error {
	var p Problems
	if r.URL.Given {
		p.webhookURL(r.URL.Value)
	}
	p.publishedTypes(r.Types.Value)
	p.text("description", r.Description.Value, maxTextLength)
	CheckOption(&p, "content_type", r.ContentType.Value)
	p.concurrency(r.Concurrency.Value)
	if status := r.Status.or(WebhookIsActive); status != WebhookIsActive && status != WebhookIsPaused {
		p.Add("status", "must be %s or %s", WebhookIsActive, WebhookIsPaused)
	}
	return p.Err()
}

// EditWebhook changes a webhook's settings. The endpoint is the patch's URL, sealed, if it has one.
func EditWebhook(s State, id string, r WebhookPatch, endpoint Patch[Endpoint]) (Decision, error) {
	old, err := FindWebhook(s, id)
	if err != nil {
		return Decision{}, err
	}
	next := WebhookSettings{
		Endpoint:    endpoint.or(old.Endpoint),
		Description: r.Description.or(old.Description),
		Types:       typeSet(r.Types.or(old.Types)),
		Status:      r.Status.or(old.Status),
		ContentType: r.ContentType.or(old.ContentType).stored(),
		Concurrency: storedConcurrency(r.Concurrency.or(&old.Concurrency)),
	}
	if next.equal(old.WebhookSettings) {
		return decided(id)
	}
	return decided(id, WebhookUpdated{WebhookRef{id}, next})
}

// DisableWebhook stops deliveries to an endpoint that said it is gone, unless
// the webhook has been stopped or pointed elsewhere since.
func DisableWebhook(s State, id string, gone Endpoint) (Decision, error) {
	if webhook, _ := s.Webhook(id); webhook.Status != WebhookIsActive || webhook.Endpoint != gone {
		return decided(id)
	}
	return decided(id, WebhookDisabled{WebhookRef{id}})
}

// DeleteWebhook ends a webhook, with whatever it has not been sent.
func DeleteWebhook(s State, id string) (Decision, error) {
	if _, err := FindWebhook(s, id); err != nil {
		return Decision{}, err
	}
	return decided(id, WebhookDeleted{WebhookRef{id}})
}

// A RotationRequest asks for a new signing secret.
type RotationRequest struct {
	OverlapSeconds *int64 `json:"overlap_seconds,omitzero" doc:"How long the old secret signs too: a day by default, 30 days at most."`
}

// Validate names every bad field.
func (r RotationRequest) Validate() error {
	if most := int64(maxOverlap / time.Second); r.OverlapSeconds != nil && (*r.OverlapSeconds < 0 || *r.OverlapSeconds > most) {
		return InvalidField("overlap_seconds", "must be from 0 to %d", most)
	}
	return nil
}

// RotateWebhookSecret moves to a new secret. The one before signs too for a
// while, so that the receiver can change over without refusing a delivery.
func RotateWebhookSecret(s State, env Env, id string, r RotationRequest) (Decision, error) {
	webhook, err := FindWebhook(s, id)
	if err != nil {
		return Decision{}, err
	}
	overlap := defaultOverlap
	if r.OverlapSeconds != nil {
		overlap = time.Duration(*r.OverlapSeconds) * time.Second
	}
	return decided(id, WebhookSecretRotated{WebhookRef{id}, SigningKey{webhook.SecretVersion + 1, NullTime{env.Now.Add(overlap)}}})
}
