# Three replicas of the image of the Dockerfile beside this file.
#   kubectl create secret generic web --from-literal=HOMONYM_SECRET="$(homonym secret)"
#   kubectl apply -f kubernetes.yaml
#   kubectl scale deployment/web --replicas=1

# The nodes find each other by this name, which resolves to all pods, ready or not.
apiVersion: v1
kind: Service
metadata:
  name: web
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: web}
  ports:
    - {name: peers, port: 7401}
---
apiVersion: v1
kind: Service
metadata:
  name: web-http
spec:
  selector: {app: web}
  ports:
    - {name: http, port: 80, targetPort: 8080}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: web
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: web}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
spec:
  replicas: 3
  # No old pod stops before a new one is ready to take its seat.
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels: {app: web}
  template:
    metadata:
      labels: {app: web}
    spec:
      # The application's own time to stop, and 6 s for the node.
      terminationGracePeriodSeconds: 30
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: web}
      containers:
        - name: web
          image: web
          imagePullPolicy: IfNotPresent
          env:
            - name: HOMONYM_SECRET
              valueFrom:
                secretKeyRef: {name: web, key: HOMONYM_SECRET}
          # The application starts only once its node is ready, so this covers both.
          readinessProbe:
            httpGet: {path: /, port: 8080}
            periodSeconds: 2
