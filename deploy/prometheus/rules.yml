# Alerts for a lab. The first also fires when the dashboard itself is gone.
groups:
  - name: multidrop
    rules:
      - alert: LabNotWell
        expr: multidrop_well == 0 or up{job="multidrop"} == 0
        for: 1m
        annotations:
          summary: "Ask multidrop status --check what is wrong at {{ $labels.instance }}"
      - alert: NetworkBehind
        expr: multidrop_lag_seconds > 5
        for: 5m
        annotations:
          summary: "{{ $labels.network }} is {{ $value }} s behind its pace"
      - alert: NewViolation
        expr: increase(multidrop_violations_total{known="false"}[10m]) > 0
        annotations:
          summary: "A check has failed on {{ $labels.network }}"
