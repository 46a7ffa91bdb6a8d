# Nodes find each other under this name, which they must do before they can be ready.
apiVersion: v1
kind: Service
metadata:
  name: hull-nodes
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app: hull }
  ports:
    - { name: members, port: 5701, targetPort: members }
---
apiVersion: v1
kind: Service
metadata:
  name: hull
spec:
  selector: { app: hull, role: gateway }
  ports:
    - { name: api, port: 3210, targetPort: api }
    - { name: site, port: 3211, targetPort: site }
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: hull
spec:
  tls:
    - hosts: [api.hull.example, site.hull.example]
      secretName: hull-ingress-tls
  rules:
    - host: api.hull.example
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: { name: hull, port: { name: api } }
    - host: site.hull.example
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: { name: hull, port: { name: site } }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: hull-nodes
spec:
  podSelector:
    matchLabels: { app: hull }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app: hull }
      ports:
        - { port: 5701 }
        - { port: 5702 }
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
      ports:
        - { port: 3210 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: hull-gateway
spec:
  podSelector:
    matchLabels: { app: hull, role: gateway }
  policyTypes: [Ingress]
  ingress:
    - ports:
        - { port: 3210 }
        - { port: 3211 }
