global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts and the dashboard select this job by name. List each replica, never a
  # load balancer: counters belong to one process.
  - job_name: lowpeak
    authorization:
      credentials_file: /secrets/prometheus/key
    static_configs:
      - targets: ["lowpeak:8080"]
