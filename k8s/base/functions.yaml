apiVersion: apps/v1
kind: Deployment
metadata:
  name: hull-functions
spec:
  selector:
    matchLabels: { app: hull, role: functions }
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels: { app: hull, role: functions }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 90
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: hull, role: functions }
      containers:
        - name: hull
          image: hull
          args: [serve, --roles, functions, --data, /data, --host, 0.0.0.0, --port, "3210"]
          envFrom:
            - configMapRef: { name: hull }
            - secretRef: { name: hull }
          env:
            - name: HULL_CLUSTER_HOST
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            # The rest is for the workers that run the app's code.
            - { name: JAVA_OPTS, value: "-XX:+UseG1GC -XX:MaxRAMPercentage=25" }
          ports:
            - { name: api, containerPort: 3210 }
            - { name: members, containerPort: 5701 }
            - { name: bus, containerPort: 5702 }
          startupProbe:
            httpGet: { path: /healthz, port: api }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: api }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: api }
            periodSeconds: 5
            timeoutSeconds: 6
          resources:
            requests: { cpu: "2", memory: 3Gi }
            limits: { memory: 3Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: data, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: hull-functions
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: hull-functions }
  minReplicas: 2
  maxReplicas: 32
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hull-functions
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: hull, role: functions }
