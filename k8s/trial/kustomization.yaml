# Hull with a PostgreSQL and a Redis of its own, for trying it on a cluster of one machine.
# docs/kubernetes.md says how to make secrets.env.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
  - postgres.yaml
  - redis.yaml
  - volume.yaml
secretGenerator:
  - name: hull
    envs: [secrets.env]
patches:
  - path: settings.yaml
  - path: files.yaml
  - target: { kind: Deployment, name: "hull-(gateway|functions|storage|scheduler|files)" }
    patch: |
      - op: replace
        path: /spec/template/spec/containers/0/resources/requests
        value: { cpu: 100m, memory: 256Mi }
  - target: { kind: HorizontalPodAutoscaler }
    patch: |
      - { op: replace, path: /spec/maxReplicas, value: 2 }
