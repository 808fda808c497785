apiVersion: apps/v1
kind: Deployment
metadata:
  name: lowpeak
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/name: lowpeak}
  template:
    metadata:
      labels: {app.kubernetes.io/name: lowpeak}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The pause before stopping, and then 20 seconds to drain.
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: lowpeak}
      containers:
        - name: lowpeak
          image: lowpeak
          args: [serve, --log-format=json]
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: {name: lowpeak, key: database-url}
            - name: LOWPEAK_API_KEY
              valueFrom:
                secretKeyRef: {name: lowpeak, key: admin-key}
          ports:
            - {name: http, containerPort: 8080}
          # A replica answers nothing while it migrates, or waits for one that does.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          lifecycle:
            preStop: # requests still arrive until the Service has dropped the pod
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 250m, memory: 192Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lowpeak
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: lowpeak}
