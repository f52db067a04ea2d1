// A shopper pays with a code, the first invoice is billed, and a webhook tells of the discount.
// It records a coupon and an invoice, so run it on a ledger that you can throw away.
import { randomUUID } from "node:crypto";
import createClient from "openapi-fetch";
import type { components, paths } from "./couponry.js";
import { listen } from "./webhook.js";

type Schemas = components["schemas"];

const { COUPONRY_URL: baseUrl = "http://127.0.0.1:8080", COUPONRY_KEY: key } = process.env;
if (!key) throw new Error("set COUPONRY_KEY to an admin key");
const api = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${key}` } });

async function ok<T>(request: Promise<{ data?: T; error?: Schemas["Error"] }>): Promise<T> {
  const { data, error } = await request;
  if (data === undefined) throw new Error(`${error?.code}: ${error?.detail}`);
  return data;
}

// The type of a discount says which of its fields are there.
function inWords(discount: Schemas["Offer"]): string {
  switch (discount.type) {
    case "percent":
      return `${discount.percent}% off`;
    case "amount":
      return `${discount.amounts["EUR"]} cents off`;
    default:
      return "a deal";
  }
}

const run = randomUUID().slice(0, 8);
const code = `SPRING-${run}`;
const coupon = await ok(api.POST("/v1/coupons", {
  body: { name: "Spring", code, activate: true, discount: { type: "percent", percent: "20" }, duration: { type: "cycles", count: 3 } },
}));
console.log(`coupon: ${inWords(coupon.discount)}`);

// The type of an event says what its data is.
let secret = "";
let tell = (_: Schemas["CouponRedeemed"]) => {};
const redeemed = new Promise<Schemas["CouponRedeemed"]>((resolve) => (tell = resolve));
const receiver = await listen(() => secret, (event) => {
  if (event.type === "coupon.redeemed" && event.data?.coupon_id === coupon.id) tell(event.data);
});
const webhook = await ok(api.POST("/v1/webhooks", { body: { url: receiver.url, types: ["coupon.redeemed"] } }));
secret = webhook.secret ?? "";

// Checkout: hold the code while the shopper pays the quoted total.
const customer_id = `cus_${run}`;
const cart = { customer_id, currency: "EUR", lines: [{ id: "plan", amount: 4900 }] };
const hold = await ok(api.POST("/v1/holds", { body: { code, ...cart } }));
console.log(`checkout: pay ${hold.quote?.total}`);

// The payment has succeeded: subscribe with the hold, and bill the first month.
const subscription = await ok(api.POST("/v1/subscriptions", { body: { id: `sub_${run}`, customer_id, discounts: [{ hold: hold.id }] } }));
const invoice = await ok(api.POST("/v1/invoices", { body: { id: `inv_${run}`, subscription_id: subscription.id, ...cart } }));
console.log(`invoice: ${invoice.subtotal} - ${invoice.discount_total} = ${invoice.total}`);

console.log(`webhook: the coupon took off ${(await redeemed).amount}`);
await ok(api.DELETE("/v1/webhooks/{id}", { params: { path: { id: webhook.id } } }));
receiver.close();

// A list is typed as its JSON. Ask for text to get its CSV.
const page = await ok(api.GET("/v1/invoices", { params: { query: { customer_id } } }));
const csv = await ok(api.GET("/v1/invoices", { params: { query: { customer_id, format: "csv" } }, parseAs: "text" }));
console.log(`list: ${page.data.length} invoice, and ${csv.trim().split("\n").length} lines of CSV`);
