package rules

import "testing"

func TestARepeatMayWriteOutOrLeaveOutThePlanThatApplied(t *testing.T) {
	const onTheLine = `"lines": [{"id": "a", "amount": 1000, "plan": "pro"}]`
	const nowhere = `"lines": [{"id": "a", "amount": 1000}]`
	spellings := []string{nowhere, onTheLine, nowhere + `, "plan": "pro"`, onTheLine + `, "plan": "pro"`}
	for _, first := range spellings {
		t.Run(first, func(t *testing.T) {
			l := newLedger(t)
			l.subscribed(`"applies_to": {"plans": ["pro"]}`)
			l.when("PATCH "+sub, `"plan": "pro"`).ok()
			l.invoice(`"id": "i1"`, first).takes(100)
			l.when("PATCH "+sub, `"plan": "basic"`).ok()
			for _, again := range spellings {
				l.invoice(`"id": "i1"`, again).then().takes(100)
			}
			l.invoice(`"id": "i1"`, nowhere, `"plan": "basic"`).refused("invoice_conflict")
			l.invoice(`"id": "i1"`, `"lines": [{"id": "a", "amount": 1000, "plan": "basic"}]`).refused("invoice_conflict")
		})
	}
}
