# Alert rules for Prometheus. They assume that the scrape job is named "pricing".
groups:
  - name: pricing
    rules:
      - alert: PricingDown
        expr: up{job="pricing"} == 0
        for: 1m
        labels: { severity: page }
        annotations: { summary: "The pricing service does not answer, so clients are falling back to today's prices." }
      - alert: PricingTakesNoEvents
        expr: pricing_alarm{alarm=~"feed_silent|journal_failing"} == 1
        for: 1m
        labels: { severity: page }
        annotations: { summary: "The pricing service has raised {{ $labels.alarm }}." }
      - alert: PricingAlarm
        expr: pricing_alarm{alarm!~"feed_silent|journal_failing"} == 1
        for: 15m
        labels: { severity: ticket }
        annotations: { summary: "The kernel has raised {{ $labels.alarm }}." }
      - alert: PricingEventsLateOrRefused
        expr: |
          sum without (outcome) (rate(pricing_events_total{outcome=~"late|refused"}[15m]))
            > 0.01 * sum without (outcome) (rate(pricing_events_total[15m]))
        for: 15m
        labels: { severity: ticket }
        annotations: { summary: "Over 1% of events are late or refused." }
      - alert: PricingMarginOffItsAim
        expr: abs(pricing_margin - pricing_margin_aim) > 0.05 * abs(pricing_margin_aim)
        for: 2d
        labels: { severity: ticket }
        annotations: { summary: "The margin has been over 5% from its aim for two days." }
