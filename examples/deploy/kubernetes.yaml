# Three voters and a spare, from the image of the Dockerfile beside this file. First:
#   kubectl create secret generic homonym --from-literal=token=SECRET \
#     --from-file=node.pem --from-file=node.key --from-file=ca.pem
#
# The runbook of docs/deployment.md, in these terms:
#
# Start: apply this file. Once the pods are ready, keep them from ever founding another cluster.
#   kubectl rollout status statefulset/homonym
#   kubectl create configmap homonym --from-literal=HOMONYM_JOIN_ONLY=true
# Stop and start all: the volumes stay, so nothing is lost.
#   kubectl scale statefulset/homonym --replicas=0
#   kubectl scale statefulset/homonym --replicas=4
# Upgrade: the pods restart one at a time, each after the last is ready.
#   kubectl set image statefulset/homonym homonym=IMAGE
# Replace a machine: the pod comes back empty, as a spare.
#   kubectl delete pvc data-homonym-2 --wait=false && kubectl delete pod homonym-2
# Back up. Without a majority, add --stale and ask the pod with the highest revision.
#   kubectl exec homonym-0 -- homonym backup /tmp/backup
#   kubectl cp homonym-0:/tmp/backup monday.backup
# Change the size: resize before you scale down, and after you scale up.
#   kubectl exec homonym-0 -- homonym resize 5
# Restore: scale to 0, and follow kubernetes-restore.yaml.
# Renew a certificate: replace the files in the secret. The nodes load them by themselves.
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
kind: StatefulSet
metadata:
  name: homonym
spec:
  replicas: 4
  serviceName: homonym-peers
  # No pod is ready before a majority runs, so they must not wait for each other.
  podManagementPolicy: Parallel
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
          envFrom:
            - configMapRef: {name: homonym, optional: true}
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
        - name: secret
          secret: {secretName: homonym, defaultMode: 0440}
  volumeClaimTemplates:
    - metadata:
        name: data
        labels: {app: homonym}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 1Gi}
