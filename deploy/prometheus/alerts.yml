# Prometheus alert rules for Couponry. They take the instances that share a job and a namespace for one ledger.
# After a change, run: promtool test rules alerts_test.yml
groups:
  - name: couponry-service
    rules:
      - alert: CouponryDown
        expr: |
          max by (namespace, job) (max_over_time(couponry_ready[1d])) unless max by (namespace, job) (couponry_ready == 1)
          or absent(couponry_ready) unless on () max_over_time(couponry_ready[1d])
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No instance is ready, so invoices cannot be finalized.
          description: >-
            Read an instance's last log lines. If it cannot catch up with the ledger, bring the store back, and the
            instance recovers by itself. If it is rebuilding its views, /readyz gives the progress. If it exits because
            the ledger is missing or does not fit, correct the ledger's name or the volume, and do not make a new ledger.
            Meanwhile, have billing hold its invoices and not charge them at full price.

      - alert: CouponryInstanceNotReady
        expr: |
          couponry_ready == 0
          or up == 0 and on (job, instance) max_over_time(couponry_ready[1d])
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is not ready, or cannot be scraped."
          description: >-
            Ask that instance for /readyz, whose answer gives the reason. A new volume or an upgrade makes an instance
            rebuild its views, which needs only time. Otherwise check its connection to the store, and the free space
            on its volume. Do not restart the other instances until this one is ready.

      - alert: CouponryRequestsFailing
        expr: |
          sum by (namespace, job) (rate(couponry_http_requests_total{route=~"[A-Z]+ /v1/.*", status=~"5.."}[5m]))
          / sum by (namespace, job) (rate(couponry_http_requests_total{route=~"[A-Z]+ /v1/.*"}[5m])) > 0.02
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of API requests get a 5xx."
          description: >-
            Find the route and the status on the dashboard. A 503 means that the store is failing, the queue is full or
            a view is being rebuilt, and the log says which. A write that got 503 may have been recorded, so callers must
            send it again with the same invoice id or Idempotency-Key. A 500 is a bug, and its request id leads to the
            error in the log.

      - alert: CouponryCommandFailed
        # A counter first appears at 1, which increase() does not see.
        expr: |
          increase(couponry_commands_total{outcome="error"}[15m]) > 0
          or couponry_commands_total{outcome="error"} unless couponry_commands_total{outcome="error"} offset 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.command }} ended without an answer or a refusal."
          description: >-
            Look in that instance's log for a request with an error. If the error is a canceled context, the caller gave
            up waiting, and should send the same request again to learn its outcome. A line at the level ERROR is a bug,
            so keep it with its request id and report it. Other commands are not affected.

      - alert: CouponryFinalizingSlow
        expr: |
          histogram_quantile(0.99, sum by (namespace, job, le) (rate(couponry_http_request_duration_seconds_bucket{route="POST /v1/invoices"}[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: One invoice in a hundred takes over a second to finalize.
          description: >-
            Open a slow request's trace. A long append span means that the store or its disk is slow. A long queue span
            with a deep queue means that the ledger gets more writes than it can take, so slow the billing run down.
            If the processor is at its limit, give the instance more.

      - alert: CouponryQueueFilling
        expr: avg_over_time(couponry_queue_depth[5m]) > 2048
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The writer's queue on {{ $labels.instance }} is over half full."
          description: >-
            At 4,096 waiting commands, writes get 503. Find the busy caller by the actor in the log, and lower its
            concurrency. If the rate of writes has not risen, the store has become slower. More instances do not help,
            because a ledger has one writer.

      - alert: CouponryViewsBehind
        expr: min_over_time(couponry_view_lag_events[5m]) > 1000 and couponry_ready == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} stays over 1,000 events behind the log."
          description: >-
            Its reads and quotes are stale, though caps still hold. Check its processor and its volume, which must keep
            up with all the instances' writes. Callers that must see their own writes can send Ledger-Min-Position.

      - alert: CouponryNotFollowingALeader
        expr: couponry_leader + couponry_following == 0 and couponry_ready == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} neither leads nor reaches the leader."
          description: >-
            It appends its writes itself, which is safe and slower. Its log says why it cannot connect. Check the
            leader's --advertise, and that the network lets the instances reach each other's HTTP port. Check too that
            they all run the same release with the same COUPONRY_SECRET.

  - name: couponry-limits
    rules:
      - alert: CouponryLimitNearlyUsed
        expr: max by (namespace, job, coupon_id, code_id, limit, currency) (couponry_limit_used_ratio) >= 0.8 < 1
        for: 5m
        labels: {severity: info}
        annotations:
          summary: "{{ or $labels.code_id $labels.coupon_id }} has used {{ $value | humanizePercentage }} of its limit on {{ $labels.limit }}."
          description: >-
            Tell the campaign's owner, who finds the coupon in the console under /console/coupons/ and its id. They can
            raise the limit, or let the campaign end. If the use rose suddenly, a code may have leaked, so look at the
            newest discounts and deactivate that code.

      - alert: CouponryLimitUsedUp
        # This is news for a day. A campaign that has sold out may stay active for much longer.
        expr: |
          max by (namespace, job, coupon_id, code_id, limit, currency) (couponry_limit_used_ratio) >= 1
          unless max by (namespace, job, coupon_id, code_id, limit, currency) (max_over_time(couponry_limit_used_ratio[1h] offset 1d)) >= 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.code_id $labels.coupon_id }} has used up its limit on {{ $labels.limit }}."
          description: >-
            At a cap on attachments, new shoppers are refused the coupon. At a budget or a cap on redemptions, customers
            who already have the discount are billed without it. If that is intended, take the campaign's advertising
            down. If not, raise the limit before the next billing run.

  - name: couponry-delivery
    rules:
      - alert: CouponryDeliveryBehind
        expr: max by (namespace, job, destination) (min_over_time(couponry_relay_lag_events[10m])) > 1000
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.destination }} stays over 1,000 events behind."
          description: >-
            The destination is down, or slower than the ledger. Its last attempts are in the console and at
            /v1/integrations or /v1/webhooks/{id}/deliveries. Nothing is lost, because the events wait in the log.
            Repair the destination, and delivery carries on by itself.

      - alert: CouponryDeliveryFailing
        expr: max by (namespace, job, destination) (couponry_relay_failed_events) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.destination }} has refused events that are still undelivered."
          description: >-
            Read each event's error in the console, or at /v1/integrations or /v1/webhooks/{id}/deliveries. Repair the
            receiver. Retries end after some days, so then ask for a redelivery, which sends the failed events at once.

  - name: couponry-stripe
    rules:
      - alert: CouponryStripeDeadlineNear
        expr: min by (namespace, job) (couponry_stripe_nearest_deadline_timestamp_seconds) - time() < 600
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Stripe may finalize a draft within ten minutes, before it has its discount.
          description: >-
            Open the console's Stripe page, which shows the backlog and the last error. Repair a refused API key or a
            missing permission first. An invoice that Stripe finalizes without its discount becomes an exception, whose
            remedy gives the discount afterwards.

      - alert: CouponryStripeExceptions
        expr: max by (namespace, job) (couponry_stripe_exceptions) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The Stripe connector has open exceptions.
          description: >-
            Stripe and the ledger differ in a way that needs a person. Open the console's Stripe page, and read each
            exception. Apply its remedy, or dismiss it if you have settled the difference in another way.

      - alert: CouponryStripeSweepLate
        # This is three sweeps at the default --stripe-sweep.
        expr: time() - max by (namespace, job) (couponry_stripe_swept_timestamp_seconds) > 1800
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The Stripe connector has not finished a sweep for half an hour.
          description: >-
            Until a sweep finishes, a draft whose webhook was lost gets no discount. Read the last error on the console's
            Stripe page. Check that the instances can reach Stripe, and that the API key is valid and within its rate limit.
