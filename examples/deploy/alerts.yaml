# Rules for Prometheus. They take the label `job` for the cluster, so scrape each cluster as a job of its own,
# and each node by its own address. A node that is down gives no metrics: alert on `up == 0` as well.
groups:
  - name: homonym
    rules:
      - alert: HomonymNoMajority
        expr: max by (job) (homonym_healthy and homonym_seats > 0) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No node of {{ $labels.job }} has a majority, so nothing is decided and every lease runs out"

      - alert: HomonymOneFailureFromNoMajority
        # One or two seats never tolerate a failure, so that would be no news.
        expr: max by (job) (homonym_tolerated_failures and homonym_healthy == 1 and homonym_seats > 2) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} loses its majority if one more voter fails; start a spare"

      - alert: HomonymRivalCluster
        expr: max by (job) (homonym_rival_nodes) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Two clusters have the name of {{ $labels.job }}, and each grants the same locks"

      - alert: HomonymSlowDisk
        expr: histogram_quantile(0.99, rate(homonym_sync_duration_seconds_bucket[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One sync in a hundred takes over 100 ms at {{ $labels.instance }}"

      - alert: HomonymCertificateNearItsEnd
        expr: >-
          homonym_certificate_expiry_timestamp_seconds - time() < 14 * 86400
          or homonym_api_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "A certificate of {{ $labels.instance }} expires within 14 days, or has expired"
