# Pods share this only while they are on one machine. Across machines, use ReadWriteMany or a bucket.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: hull-files
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 5Gi }
