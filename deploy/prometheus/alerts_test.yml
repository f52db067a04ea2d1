# Each alert is shown firing, and quiet in a case that is close. The tests read ALERTS, so that they repeat no annotation.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a ledger is down when none of its instances is ready, or all have gone
    interval: 1m
    input_series:
      - {series: 'couponry_ready{job="one-left", instance="a"}', values: 1+0x20}
      - {series: 'couponry_ready{job="one-left", instance="b"}', values: 1 0+0x19}
      - {series: 'couponry_ready{job="no-store", instance="a"}', values: 1 0+0x19}
      - {series: 'couponry_ready{job="gone", instance="a"}', values: 1 stale}
      - {series: 'couponry_ready{job="restarted", instance="a"}', values: 1 1 1 1 0 0 1+0x14}
      - {series: 'up{job="gone", instance="a"}', values: 1 0+0x19}
      - {series: 'up{job="another-program", instance="a"}', values: 0+0x20}
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="CouponryDown", alertstate="firing"})
        eval_time: 5m
        exp_samples: [{labels: '{job="no-store"}', value: 1}, {labels: '{job="gone"}', value: 1}]
      - expr: count(ALERTS{alertname="CouponryInstanceNotReady", alertstate="firing"})
        eval_time: 9m
        exp_samples: []
      - expr: count by (job, instance) (ALERTS{alertname="CouponryInstanceNotReady", alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{job="one-left", instance="b"}', value: 1}
          - {labels: '{job="no-store", instance="a"}', value: 1}
          - {labels: '{job="gone", instance="a"}', value: 1}

  - name: a service that has never been scraped is down
    interval: 1m
    input_series: []
    promql_expr_test:
      - expr: count(ALERTS{alertname="CouponryDown", alertstate="firing"})
        eval_time: 5m
        exp_samples: [{labels: '{}', value: 1}]

  - name: failures of the API count, and refusals and probes do not
    interval: 1m
    input_series:
      - {series: 'couponry_http_requests_total{job="failing", route="POST /v1/invoices", status="201"}', values: 0+95x20}
      - {series: 'couponry_http_requests_total{job="failing", route="POST /v1/invoices", status="503"}', values: 0+5x20}
      - {series: 'couponry_http_requests_total{job="well", route="POST /v1/invoices", status="409"}', values: 0+99x20}
      - {series: 'couponry_http_requests_total{job="well", route="POST /v1/invoices", status="503"}', values: 0+1x20}
      - {series: 'couponry_http_requests_total{job="well", route="GET /readyz", status="503"}', values: 0+100x20}
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="CouponryRequestsFailing", alertstate="firing"})
        eval_time: 15m
        exp_samples: [{labels: '{job="failing"}', value: 1}]

  - name: the first failed command is noticed, and an old one is forgotten
    interval: 1m
    input_series:
      - {series: 'couponry_commands_total{command="first", outcome="error"}', values: _x25 1+0x10}
      - {series: 'couponry_commands_total{command="again", outcome="error"}', values: 1+0x25 2+0x10}
      - {series: 'couponry_commands_total{command="old", outcome="error"}', values: 1+0x35}
      - {series: 'couponry_commands_total{command="refused", outcome="invalid"}', values: 0+9x35}
    promql_expr_test:
      - expr: count by (command) (ALERTS{alertname="CouponryCommandFailed", alertstate="firing"})
        eval_time: 30m
        exp_samples: [{labels: '{command="first"}', value: 1}, {labels: '{command="again"}', value: 1}]

  - name: slow invoices count, and long billing runs do not
    interval: 1m
    input_series:
      - {series: 'couponry_http_request_duration_seconds_bucket{job="slow", route="POST /v1/invoices", le="1"}', values: 0+90x20}
      - {series: 'couponry_http_request_duration_seconds_bucket{job="slow", route="POST /v1/invoices", le="2.5"}', values: 0+100x20}
      - {series: 'couponry_http_request_duration_seconds_bucket{job="slow", route="POST /v1/invoices", le="+Inf"}', values: 0+100x20}
      - {series: 'couponry_http_request_duration_seconds_bucket{job="well", route="POST /v1/invoices", le="1"}', values: 0+995x20}
      - {series: 'couponry_http_request_duration_seconds_bucket{job="well", route="POST /v1/invoices", le="2.5"}', values: 0+1000x20}
      - {series: 'couponry_http_request_duration_seconds_bucket{job="well", route="POST /v1/invoices", le="+Inf"}', values: 0+1000x20}
      - {series: 'couponry_http_request_duration_seconds_bucket{job="well", route="POST /v1/invoices/batch", le="1"}', values: 0+0x20}
      - {series: 'couponry_http_request_duration_seconds_bucket{job="well", route="POST /v1/invoices/batch", le="2.5"}', values: 0+500x20}
      - {series: 'couponry_http_request_duration_seconds_bucket{job="well", route="POST /v1/invoices/batch", le="+Inf"}', values: 0+500x20}
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="CouponryFinalizingSlow", alertstate="firing"})
        eval_time: 15m
        exp_samples: [{labels: '{job="slow"}', value: 1}]

  - name: a lasting backlog counts, and a burst does not
    interval: 1m
    input_series:
      - {series: 'couponry_queue_depth{instance="lasting"}', values: 3000+0x30}
      - {series: 'couponry_queue_depth{instance="burst"}', values: 0+0x24 4096 4096 0 0 0 0}
      - {series: 'couponry_view_lag_events{instance="lasting"}', values: 5000+0x30}
      - {series: 'couponry_view_lag_events{instance="burst"}', values: 0+0x24 9000+0x5}
      - {series: 'couponry_view_lag_events{instance="starting"}', values: 900000-1000x30}
      - {series: 'couponry_ready{instance="lasting"}', values: 1+0x30}
      - {series: 'couponry_ready{instance="burst"}', values: 1+0x30}
      - {series: 'couponry_ready{instance="starting"}', values: 0+0x30}
      - {series: 'couponry_relay_lag_events{destination="lasting"}', values: 2000+100x30}
      - {series: 'couponry_relay_lag_events{destination="burst"}', values: 0+0x14 9000+0x15}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertname="CouponryQueueFilling", alertstate="firing"})
        eval_time: 30m
        exp_samples: [{labels: '{instance="lasting"}', value: 1}]
      - expr: count by (instance) (ALERTS{alertname="CouponryViewsBehind", alertstate="firing"})
        eval_time: 30m
        exp_samples: [{labels: '{instance="lasting"}', value: 1}]
      - expr: count by (destination) (ALERTS{alertname="CouponryDeliveryBehind", alertstate="firing"})
        eval_time: 30m
        exp_samples: [{labels: '{destination="lasting"}', value: 1}]

  - name: an instance that cannot reach the leader counts, and a hand-over does not
    interval: 1m
    input_series:
      - {series: 'couponry_leader{instance="cut-off"}', values: 0+0x10}
      - {series: 'couponry_following{instance="cut-off"}', values: 0+0x10}
      - {series: 'couponry_ready{instance="cut-off"}', values: 1+0x10}
      - {series: 'couponry_leader{instance="handing-over"}', values: 1+0x8 0 0}
      - {series: 'couponry_following{instance="handing-over"}', values: 0+0x10}
      - {series: 'couponry_ready{instance="handing-over"}', values: 1+0x10}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertname="CouponryNotFollowingALeader", alertstate="firing"})
        eval_time: 10m
        exp_samples: [{labels: '{instance="cut-off"}', value: 1}]

  - name: failed events count across a change of instance, unless a retry delivers them
    interval: 1m
    input_series:
      - {series: 'couponry_relay_failed_events{destination="refusing", instance="a"}', values: 3+0x19 stale}
      - {series: 'couponry_relay_failed_events{destination="refusing", instance="b"}', values: _x20 3+0x20}
      - {series: 'couponry_relay_failed_events{destination="retried", instance="a"}', values: 3+0x19 0+0x20}
    promql_expr_test:
      - expr: count by (destination) (ALERTS{alertname="CouponryDeliveryFailing", alertstate="firing"})
        eval_time: 35m
        exp_samples: [{labels: '{destination="refusing"}', value: 1}]

  - name: a limit alerts once for all instances, and one that is used up alerts for a day
    interval: 5m
    input_series:
      - {series: 'couponry_limit_used_ratio{coupon_id="cpn_low", limit="budget", currency="EUR", instance="a"}', values: 0.79+0x310}
      - {series: 'couponry_limit_used_ratio{coupon_id="cpn_near", limit="budget", currency="EUR", instance="a"}', values: 0.8+0x310}
      - {series: 'couponry_limit_used_ratio{coupon_id="cpn_near", limit="budget", currency="EUR", instance="b"}', values: 0.8+0x310}
      - {series: 'couponry_limit_used_ratio{coupon_id="cpn_full", code_id="promo_1", limit="attachments", instance="a"}', values: 0.5 1+0x309}
    promql_expr_test:
      - expr: count by (coupon_id) (ALERTS{alertname="CouponryLimitNearlyUsed", alertstate="firing"})
        eval_time: 20m
        exp_samples: [{labels: '{coupon_id="cpn_near"}', value: 1}]
      - expr: count by (coupon_id, code_id) (ALERTS{alertname="CouponryLimitUsedUp", alertstate="firing"})
        eval_time: 23h
        exp_samples: [{labels: '{coupon_id="cpn_full", code_id="promo_1"}', value: 1}]
      - expr: count(ALERTS{alertname="CouponryLimitUsedUp"})
        eval_time: 25h
        exp_samples: []

  - name: the Stripe connector needs attention
    interval: 1m
    input_series:
      - {series: 'couponry_stripe_nearest_deadline_timestamp_seconds{job="stuck"}', values: 2700+0x40}
      - {series: 'couponry_stripe_nearest_deadline_timestamp_seconds{job="well"}', values: 3500+60x40}
      - {series: 'couponry_stripe_exceptions{job="stuck"}', values: 1+0x40}
      - {series: 'couponry_stripe_exceptions{job="well"}', values: 1+0x10 0+0x29}
      - {series: 'couponry_stripe_swept_timestamp_seconds{job="stuck"}', values: 0+0x40}
      - {series: 'couponry_stripe_swept_timestamp_seconds{job="well"}', values: 0+0x19 1200+0x20}
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="CouponryStripeDeadlineNear", alertstate="firing"})
        eval_time: 40m
        exp_samples: [{labels: '{job="stuck"}', value: 1}]
      - expr: count by (job) (ALERTS{alertname="CouponryStripeExceptions", alertstate="firing"})
        eval_time: 40m
        exp_samples: [{labels: '{job="stuck"}', value: 1}]
      - expr: count by (job) (ALERTS{alertname="CouponryStripeSweepLate", alertstate="firing"})
        eval_time: 40m
        exp_samples: [{labels: '{job="stuck"}', value: 1}]
