apiVersion: v1
kind: ConfigMap
metadata:
  name: hull
data:
  CONVEX_CLOUD_ORIGIN: http://127.0.0.1:3210
  CONVEX_SITE_ORIGIN: http://127.0.0.1:3211
  S3_STORAGE_FILES_BUCKET: ""
  STORAGE_DIR: /files
  REDIS_URL: redis://redis:6379
  DO_NOT_REQUIRE_SSL: "1"
  HULL_TRUST_PROXY: "false"
