# Every kind of coupon, every field and every status.
coupons:
  - reference: NO
    name: "Norway: #1 sale"
    status: active
    description: |
      Two lines,
        the second indented.
    metadata: {owner: growth, ticket: 007, "on": "null", "a.b": ""}
    discount: {type: percent, percent: 12.50, max_amounts: {EUR: 5000, NOK: 60000}}
    duration: {type: period, count: 3, unit: month, include_end_date: true}
    applies_to: {plans: [pro, 2027], categories: [seats], products: [p], components: [c], except: {products: [gift]}}
    minimum_subtotal: {EUR: 1000, NOK: 12000}
    minimum_of: matching_lines
    conditions:
      attributes: {country: [NO, SE]}
      requires: {products: [base], quantity: 2}
    exclusive: true
    new_customers_only: true
    limits: {attachments: 500, attachments_per_customer: 1, redemptions: 0, budget: {EUR: 900000}}
    starts_at: 2027-01-01
    expires_at: 2027-03-31
    codes:
      - code: 00731
      - {code: VIP, max_attachments: 1, customer_id: 0042, starts_at: "2027-01-02T09:30:00.5+01:00", expires_at: 2027-02-28}
      - {code: MOVED, active: false}
  - reference: gift
    name: Gift
    status: inactive
    discount: {type: amount, amounts: {EUR: 2500}, carry_over: true}
    duration: &forever {type: forever}
    repeatable: true
    existing_customers_only: true
    codes: [MOVED]
  - reference: per-seat
    name: Per seat
    status: deprecated
    discount: {type: amount, amounts: {JPY: 100}, per_unit: true}
    duration: {type: cycles, count: 2}
  - reference: usage
    name: Free calls
    discount: {type: usage, quantity: 1000.5}
    duration: {type: once}
  - reference: price
    name: Locked price
    activate: true
    code: LOCKED
    discount: {type: price, amounts: {USD: 900}, per: year}
    duration: *forever
  - reference: seats
    name: Third seat free
    status: active
    discount: {type: free_units, buy: 2, get: 1}
    duration: *forever
    expires_at: 2020-01-31T12:00:00Z
  - reference: tiers
    name: Tiers
    status: active
    automatic: true
    discount: {type: tiers, steps: [{from_quantity: 10, percent: 5}, {from_quantity: 50, percent: 10}]}
    duration: *forever
  - reference: ramp
    name: Ramp
    status: inactive
    automatic: true
    discount: {type: ramp, steps: [{from_month: 0, percent: 50}, {from_month: 3, percent: 25}]}
    duration: {type: service, count: 6, unit: month}
