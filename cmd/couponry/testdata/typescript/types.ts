// Compiled beside the example. Each expected error shows that a type refuses something.
import assert from "node:assert";
import type { Client, MethodResponse } from "openapi-fetch";
import { Webhook } from "standardwebhooks";
import type { components, paths } from "./couponry.js";
import { type Envelope, verified } from "./webhook.js";

type Schemas = components["schemas"];
type Answer<Path extends keyof paths & `/v1/${"invoices" | `reports/${string}` | `${string}/redemptions`}`> = MethodResponse<Client<paths>, "get", Path>;

export const lists = (
  a: Answer<"/v1/invoices">,
  b: Answer<"/v1/coupons/{coupon}/redemptions">,
  c: Answer<"/v1/reports/discounts">,
  d: Answer<"/v1/reports/entries">,
  e: Answer<"/v1/reports/statement">,
  f: Answer<"/v1/reports/subscriptions">,
): object[] => [a, b, c, d, e, f];

// @ts-expect-error a percent needs its percent
export const noPercent: Schemas["Offer"] = { type: "percent", amounts: { EUR: 1 } };
// @ts-expect-error a period needs its unit
export const noUnit: Schemas["Duration"] = { type: "period", count: 3 };
export const cycles = (d: Schemas["Duration"]): number => (d.type === "cycles" ? d.count : 0);
// @ts-expect-error only some types have a count
export const count = (d: Schemas["Duration"]): number => d.count;

export const spent = (e: Schemas["Event"]): number => (e.type === "coupon.redeemed" ? e.data.amount : 0);
// @ts-expect-error that event has no amount
export const notSpent = (e: Schemas["Event"]): number => (e.type === "coupon.archived" ? e.data.amount : 0);
// @ts-expect-error the data may have been left out
export const unchecked = (e: Envelope): number => (e.type === "coupon.redeemed" ? e.data.amount : 0);
// @ts-expect-error that event is not published
export const unpublished = (e: Envelope) => e.type === "api_key.created";

const secret = `whsec_${btoa("a secret of the test, 32 bytes..")}`;
const now = new Date();
const headers: Record<string, string> = {
  "webhook-id": "1",
  "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
  "webhook-signature": new Webhook(secret).sign("1", now, `{"position": 1}`),
};
assert.equal(verified(secret, `{"position": 1}`, (name) => headers[name]).position, 1);
assert.throws(() => verified(secret, `{"position": 2}`, (name) => headers[name]));
