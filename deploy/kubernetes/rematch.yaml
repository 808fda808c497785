apiVersion: batch/v1
kind: CronJob
metadata:
  name: lowpeak-rematch
spec:
  schedule: "0 20 * * *"
  timeZone: Etc/UTC # set it to the clinics' zone
  concurrencyPolicy: Forbid
  # Both end before midnight, when "tomorrow" would be the wrong day.
  startingDeadlineSeconds: 7200
  jobTemplate:
    spec:
      activeDeadlineSeconds: 5400
      backoffLimit: 10 # a repeated rematch changes nothing
      template:
        metadata:
          labels: {app.kubernetes.io/name: lowpeak-rematch}
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: rematch
              image: lowpeak
              args: [rematch, "--url=http://lowpeak:8080"]
              env:
                - name: LOWPEAK_API_KEY
                  valueFrom:
                    secretKeyRef: {name: lowpeak-rematch, key: key}
              resources:
                requests: {cpu: 10m, memory: 32Mi}
                limits: {memory: 128Mi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
