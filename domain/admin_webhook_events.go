package domain

// WebhookCreated records a new webhook.
type WebhookCreated struct{ Webhook }

// Type implements [Event].
func (WebhookCreated) Type() EventType { return TypeWebhookCreated }

// Subjects implements [Event].
func (e WebhookCreated) Subjects() []Subject { return WebhookRef{e.ID}.Subjects() }

// A WebhookRef names the webhook that an event is about.
type WebhookRef struct {
	WebhookID string `json:"webhook_id"`
}

// Subjects implements [Event].
func (r WebhookRef) Subjects() []Subject { return []Subject{{KindWebhook, r.WebhookID}} }

// WebhookUpdated records a webhook's settings after an edit, a pause or a resumption.
type WebhookUpdated struct {
	WebhookRef
	WebhookSettings
}

// Type implements [Event].
func (WebhookUpdated) Type() EventType { return TypeWebhookUpdated }

// WebhookSecretRotated records that a new secret signs a webhook's deliveries.
type WebhookSecretRotated struct {
	WebhookRef
	SigningKey
}

// Type implements [Event].
func (WebhookSecretRotated) Type() EventType { return TypeWebhookSecretRotated }

// WebhookDisabled records that an endpoint said it is gone.
type WebhookDisabled struct{ WebhookRef }

// Type implements [Event].
func (WebhookDisabled) Type() EventType { return TypeWebhookDisabled }

// WebhookDeleted records the end of a webhook.
type WebhookDeleted struct{ WebhookRef }

// Type implements [Event].
func (WebhookDeleted) Type() EventType { return TypeWebhookDeleted }
