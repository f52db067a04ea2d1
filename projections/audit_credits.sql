-- The tables of a replay that hold credits. Like those of audit_tables.sql,
-- which reads them, they are a public format.

CREATE TABLE audit.credit_notes (
  id TEXT PRIMARY KEY, position INTEGER, invoice_id TEXT, customer_id TEXT, subscription_id TEXT, currency TEXT, reason TEXT,
  subtotal INTEGER, discount_total INTEGER, tax_total INTEGER, total INTEGER, status TEXT, issued_at TEXT, created_at TEXT, voided_at TEXT);
INSERT INTO audit.credit_notes SELECT
  id, seq, state ->> 'invoice_id', state ->> 'customer_id', state ->> 'subscription_id', state ->> 'currency', state ->> 'reason',
  state ->> 'subtotal', state ->> 'discount_total', state ->> 'tax_total', state ->> 'total',
  iif(state ->> 'voided_at' IS NULL, 'issued', 'void'), state ->> 'issued_at', state ->> 'created_at', state ->> 'voided_at'
FROM main.credit_notes ORDER BY seq;

-- A credit note and a proration have their lines and reversals in the same form.
CREATE VIEW main.credits AS
SELECT seq, id AS credit_note_id, NULL AS prorated_by, state, state ->> 'voided_at' IS NOT NULL AS voided FROM main.credit_notes
UNION ALL
SELECT seq, NULL, state ->> 'prorated_by', state, state ->> 'prorated_by' IN (SELECT id FROM main.voids) FROM main.prorations;

CREATE TABLE audit.credit_lines (
  position INTEGER, credit_note_id TEXT, prorated_by TEXT, prorated_by_line TEXT, invoice_id TEXT, line_id TEXT,
  amount INTEGER, discount INTEGER, tax INTEGER, total INTEGER, currency TEXT, period_start TEXT, period_end TEXT, voided INTEGER);
INSERT INTO audit.credit_lines SELECT
  c.seq, c.credit_note_id, c.prorated_by, l.value ->> 'by', c.state ->> 'invoice_id', l.value ->> 'line_id',
  l.value ->> 'amount', l.value ->> 'discount', l.value ->> 'tax', l.value ->> 'total', c.state ->> 'currency',
  l.value ->> '$.period.start', l.value ->> '$.period.end', c.voided
FROM main.credits c, json_each(c.state, '$.lines') l ORDER BY c.seq, l.key;

CREATE TABLE audit.credit_reversals (
  position INTEGER, credit_note_id TEXT, prorated_by TEXT, invoice_id TEXT, step INTEGER, discount_id TEXT, coupon_id TEXT,
  amount INTEGER, currency TEXT, voided INTEGER, PRIMARY KEY (invoice_id, step, position));
INSERT INTO audit.credit_reversals SELECT
  c.seq, c.credit_note_id, c.prorated_by, c.state ->> 'invoice_id', (r.value ->> 'step') + 1, r.value ->> 'discount_id', r.value ->> 'coupon_id',
  r.value ->> 'amount', c.state ->> 'currency', c.voided
FROM main.credits c, json_each(c.state, '$.reversed') r ORDER BY c.seq, r.key;
