# Three voters and a spare, from the image of the Dockerfile beside this file. First:
#   kubectl create secret generic homonym --from-literal=token=SECRET \
#     --from-file=node.pem --from-file=node.key --from-file=ca.pem
apiVersion: v1
kind: Service
metadata:
  name: homonym-peers
spec:
  clusterIP: None
  # A pod becomes ready only after it has found the others.
  publishNotReadyAddresses: true
  selector: {app: homonym}
  ports:
    - {name: peers, port: 7401}
---
apiVersion: v1
kind: Service
metadata:
  name: homonym
spec:
  selector: {app: homonym}
  ports:
    - {name: api, port: 7400}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: homonym
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: homonym}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: homonym
spec:
  replicas: 4
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels: {app: homonym}
  template:
    metadata:
      labels: {app: homonym}
    spec:
      securityContext: {runAsNonRoot: true, runAsUser: 7401, fsGroup: 7401}
      # Otherwise Kubernetes adds variables such as HOMONYM_PORT, named after the services.
      enableServiceLinks: false
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: homonym}
      containers:
        - name: homonym
          image: homonym
          imagePullPolicy: IfNotPresent
          args:
            - node
            - --id=web
            - --size=3
            - --listen=0.0.0.0:7401
            - --join=homonym-peers:7401
            - --api=0.0.0.0:7400
            - --data-dir=/var/lib/homonym
            - --tls-cert=/etc/homonym/node.pem
            - --tls-key=/etc/homonym/node.key
            - --tls-ca=/etc/homonym/ca.pem
          env:
            - name: HOMONYM_API_TOKEN
              valueFrom:
                secretKeyRef: {name: homonym, key: token}
          ports:
            - {name: api, containerPort: 7400}
            - {name: peers, containerPort: 7401}
          readinessProbe:
            httpGet: {path: /readyz, port: api}
            periodSeconds: 2
          # Not /healthz: a restart does not bring back a majority.
          livenessProbe:
            tcpSocket: {port: api}
            initialDelaySeconds: 10
          volumeMounts:
            - {name: data, mountPath: /var/lib/homonym}
            - {name: secret, mountPath: /etc/homonym, readOnly: true}
      volumes:
        - name: data
          emptyDir: {}
        - name: secret
          secret: {secretName: homonym, defaultMode: 0440}
