# Gives pod 0 of kubernetes.yaml a new volume with a backup restored on it. This deletes all data of
# the old cluster, so first copy a backup out. The config map with HOMONYM_JOIN_ONLY has to exist, or
# the three empty pods may found a cluster of their own.
#   kubectl scale statefulset/homonym --replicas=0
#   kubectl delete pvc --selector app=homonym
#   kubectl apply -f kubernetes-restore.yaml
#   kubectl wait --for=condition=Ready pod/homonym-restore
#   kubectl cp monday.backup homonym-restore:/tmp/backup
#   kubectl exec homonym-restore -- homonym restore /tmp/backup --data-dir /var/lib/homonym --size 3
#   kubectl delete pod homonym-restore
#   kubectl scale statefulset/homonym --replicas=4
# For another size, also change --size and the replicas in kubernetes.yaml, and apply that last.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: data-homonym-0
  labels: {app: homonym}
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: v1
kind: Pod
metadata:
  name: homonym-restore
spec:
  securityContext: {runAsNonRoot: true, runAsUser: 7401, fsGroup: 7401}
  enableServiceLinks: false
  terminationGracePeriodSeconds: 1
  containers:
    - name: homonym
      image: homonym
      imagePullPolicy: IfNotPresent
      command: [sleep, infinity]
      volumeMounts:
        - {name: data, mountPath: /var/lib/homonym}
  volumes:
    - name: data
      persistentVolumeClaim: {claimName: data-homonym-0}
