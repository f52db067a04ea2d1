apiVersion: v2
name: couponry
description: Coupons and discounts for subscription billing, on an event-sourced ledger
type: application
version: 0.1.0
appVersion: dev
kubeVersion: ">=1.27.0-0"
