apiVersion: v1
kind: ConfigMap
metadata:
  name: hull
data:
  INSTANCE_NAME: hull
  CONVEX_CLOUD_ORIGIN: https://api.hull.example
  CONVEX_SITE_ORIGIN: https://site.hull.example
  S3_STORAGE_FILES_BUCKET: hull-files
  AWS_REGION: us-east-1
  HULL_CLUSTER_MEMBERS: hull-nodes
  HULL_CLUSTER_PORT: "5701"
  HULL_CLUSTER_BUS_PORT: "5702"
  HULL_DRAIN_DELAY_MS: "5000"
  HULL_DRAIN_SECONDS: "30"
  HULL_TRUST_PROXY: "true"
  HULL_LOG_FORMAT: json
  JAVA_OPTS: -XX:+UseG1GC -XX:MaxRAMPercentage=60
