apiVersion: 1
providers:
  - name: lowpeak
    type: file
    options:
      path: /etc/grafana/dashboards
