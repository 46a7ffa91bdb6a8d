# Needs a Secret named "hull" with INSTANCE_SECRET, POSTGRES_URL, REDIS_URL, AWS_ACCESS_KEY_ID and
# AWS_SECRET_ACCESS_KEY. See docs/kubernetes.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - settings.yaml
  - network.yaml
  - gateway.yaml
  - functions.yaml
  - storage.yaml
  - scheduler.yaml
  - files.yaml
images:
  - { name: hull, newTag: 0.1.0 }
