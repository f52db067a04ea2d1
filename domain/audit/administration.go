package audit

import (
	"strings"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

func editingSettings(e domain.SettingsUpdated) reading {
	r := domain.SettingsPatch{
		Stacking: domain.Set(e.Stacking), TimeZone: domain.Set(e.TimeZone),
		StackingOrder: domain.Set(e.StackingOrder), NewCustomerUntil: domain.Set(e.NewCustomerUntil),
	}
	return reading{
		doing: "editing the settings", invalid: r.Validate(),
		decide: func(s domain.State, _ domain.Env) (domain.Decision, error) { return domain.EditSettings(s, r) },
	}
}

func creatingKey(e domain.APIKeyCreated) reading {
	r := domain.APIKeyRequest{Name: e.Name, Role: e.Role, Partner: string(e.Partner)}
	return reading{
		doing: "creating API key " + e.ID, invalid: r.Validate(), ids: []string{e.ID},
		decide: func(_ domain.State, env domain.Env) (domain.Decision, error) {
			return domain.CreateAPIKey(env, r, e.SecretHash)
		},
	}
}

func revokingKey(e domain.APIKeyRevoked) reading {
	return reading{doing: "revoking API key " + e.KeyID, decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
		return domain.RevokeAPIKey(s, env, e.KeyID)
	}}
}

// creatingWebhook lets the endpoint's origin stand for the URL, the rest of which is encrypted.
func creatingWebhook(e domain.WebhookCreated) reading {
	r := domain.WebhookRequest{URL: e.Endpoint.Origin, Types: e.Types, Description: e.Description, ContentType: e.ContentType, Concurrency: new(e.MaxInFlight())}
	if e.FromPosition != 0 {
		r.FromPosition = &e.FromPosition
	}
	return reading{
		doing: "creating webhook " + e.ID, invalid: r.Validate(), ids: []string{e.ID},
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.CreateWebhook(s, env, r, e.Endpoint)
		},
	}
}

func editingWebhook(s domain.State, e domain.WebhookUpdated) reading {
	old, _ := s.Webhook(e.WebhookID)
	r := domain.WebhookPatch{
		URL: domain.Set(e.Endpoint.Origin), Types: domain.Set(e.Types), Description: domain.Set(e.Description),
		Status: setIf(e.Status != old.Status, e.Status), ContentType: domain.Set(e.ContentType), Concurrency: domain.Set(new(e.MaxInFlight())),
	}
	return reading{
		doing: "editing webhook " + e.WebhookID, invalid: r.Validate(),
		decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
			return domain.EditWebhook(s, e.WebhookID, r, domain.Set(e.Endpoint))
		},
	}
}

func rotatingSecret(entry journal.Entry, e domain.WebhookSecretRotated) reading {
	r := domain.RotationRequest{OverlapSeconds: new(int64(e.OverlapEndsAt.Sub(entry.At) / time.Second))}
	return reading{
		doing: "rotating the secret of webhook " + e.WebhookID, invalid: r.Validate(),
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.RotateWebhookSecret(s, env, e.WebhookID, r)
		},
	}
}

func disablingWebhook(e domain.WebhookDisabled) reading {
	return reading{doing: "disabling webhook " + e.WebhookID, bySystem: true, decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
		webhook, _ := s.Webhook(e.WebhookID)
		return domain.DisableWebhook(s, e.WebhookID, webhook.Endpoint)
	}}
}

func deletingWebhook(e domain.WebhookDeleted) reading {
	return reading{doing: "deleting webhook " + e.WebhookID, decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
		return domain.DeleteWebhook(s, e.WebhookID)
	}}
}

// redelivering can look up a webhook only. The operator's flags name the other destinations.
func redelivering(e domain.RedeliveryRequested) reading {
	return reading{
		doing: "redelivering to " + e.Destination, invalid: e.Validate(),
		decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
			if _, err := domain.FindWebhook(s, e.Destination); err != nil && strings.HasPrefix(e.Destination, "whk_") {
				return domain.Decision{}, err
			}
			return domain.Redeliver(s, e.Destination, e.RedeliveryRequest)
		},
	}
}
