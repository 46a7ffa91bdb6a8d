apiVersion: apps/v1
kind: Deployment
metadata:
  name: hull-files
spec:
  template:
    spec:
      containers:
        - name: hull
          volumeMounts:
            - { name: files, mountPath: /files }
      volumes:
        - name: files
          persistentVolumeClaim: { claimName: hull-files }
