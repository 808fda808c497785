# docs/deploy.md has the commands, and the two Secrets to make first.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - rematch.yaml
images:
  - name: lowpeak
    newName: lowpeak # where you pushed the image
    newTag: devel
