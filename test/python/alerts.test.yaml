# For `promtool test rules`. The series of the job `well` must never fire.
rule_files: [../../examples/deploy/alerts.yaml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'homonym_seats{job="well",instance="w"}', values: 3x30}
      - {series: 'homonym_healthy{job="well",instance="w"}', values: 1x30}
      - {series: 'homonym_tolerated_failures{job="well",instance="w"}', values: 1x30}
      - {series: 'homonym_rival_nodes{job="well",instance="w"}', values: 0x30}
      - {series: 'homonym_sync_duration_seconds_bucket{job="well",instance="w",le="0.1"}', values: 0+600x30}
      - {series: 'homonym_sync_duration_seconds_bucket{job="well",instance="w",le="+Inf"}', values: 0+600x30}
      - {series: 'homonym_certificate_expiry_timestamp_seconds{job="well",instance="w"}', values: 9000000x30}
      # One node that is cut off is no lost majority.
      - {series: 'homonym_seats{job="well",instance="cut"}', values: 3x30}
      - {series: 'homonym_healthy{job="well",instance="cut"}', values: 0x30}
      - {series: 'homonym_tolerated_failures{job="well",instance="cut"}', values: 0x30}
      # It loses a voter after 2 minutes, and another after 12.
      - {series: 'homonym_seats{job="ill",instance="i"}', values: 3x30}
      - {series: 'homonym_healthy{job="ill",instance="i"}', values: 1x11 0x18}
      - {series: 'homonym_tolerated_failures{job="ill",instance="i"}', values: 1 1 0x28}
      - {series: 'homonym_rival_nodes{job="ill",instance="i"}', values: 0x9 2x20}
      - {series: 'homonym_sync_duration_seconds_bucket{job="ill",instance="i",le="0.1"}', values: 0+570x30}
      - {series: 'homonym_sync_duration_seconds_bucket{job="ill",instance="i",le="0.25"}', values: 0+600x30}
      - {series: 'homonym_sync_duration_seconds_bucket{job="ill",instance="i",le="+Inf"}', values: 0+600x30}
      - {series: 'homonym_certificate_expiry_timestamp_seconds{job="ill",instance="i"}', values: 1210200x30}
      - {series: 'homonym_api_certificate_expiry_timestamp_seconds{job="ill",instance="api"}', values: 1210200x30}
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 5m
      - expr: count by (alertname, job) (ALERTS{alertstate="firing"})
        eval_time: 9m
        exp_samples:
          - {labels: '{alertname="HomonymOneFailureFromNoMajority",job="ill"}', value: 1}
      - expr: count by (alertname, job) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="HomonymNoMajority",job="ill"}', value: 1}
          - {labels: '{alertname="HomonymRivalCluster",job="ill"}', value: 1}
          - {labels: '{alertname="HomonymSlowDisk",job="ill"}', value: 1}
          - {labels: '{alertname="HomonymCertificateNearItsEnd",job="ill"}', value: 2}
