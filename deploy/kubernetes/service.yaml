apiVersion: v1
kind: Service
metadata:
  name: lowpeak
spec:
  selector: {app.kubernetes.io/name: lowpeak}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
# For Prometheus, which must find every replica, and most of all one that is not ready.
apiVersion: v1
kind: Service
metadata:
  name: lowpeak-replicas
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: lowpeak}
  ports:
    - {name: http, port: 8080, targetPort: http}
