# Set the image and the public URL, then:
#   kubectl apply -f deploy/kubernetes.yaml
#   kubectl -n logloupe logs deployment/logloupe    # has the link that creates the first admin
apiVersion: v1
kind: Namespace
metadata:
  name: logloupe
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: logloupe
  namespace: logloupe
---
# It gives nothing until a RoleBinding applies it to a namespace.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: logloupe-read-logs
rules:
  - apiGroups: [""]
    resources: [pods, events]
    verbs: [list, watch]
  - apiGroups: [""]
    resources: [pods/log]
    verbs: [get]
---
# Repeat this for each namespace in the source's scope.
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: logloupe-read-logs
  namespace: default
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: logloupe-read-logs
subjects:
  - kind: ServiceAccount
    name: logloupe
    namespace: logloupe
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: logloupe
  namespace: logloupe
data:
  settings.yaml: |
    version: 1
    public_url: https://logs.example.com/
    trusted_proxies: 1
    source: [cluster.yaml]
  cluster.yaml: |
    version: 1
    slug: cluster
    name: This cluster
    kind: kubernetes
    connection: { in_cluster: true }
    scope: { namespaces: [default] }
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: logloupe
  namespace: logloupe
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 5Gi
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: logloupe
  namespace: logloupe
spec:
  # The catalog is one SQLite file.
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: logloupe
  template:
    metadata:
      labels:
        app.kubernetes.io/name: logloupe
    spec:
      serviceAccountName: logloupe
      # Otherwise the Service below would set LOGLOUPE_PORT to a tcp:// address.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: logloupe
          image: registry.example.com/logloupe:0.1.0
          env:
            - name: LOGLOUPE_CONFIG
              value: /etc/logloupe/settings.yaml
          envFrom:
            # For LOGLOUPE_SECRET_KEY and a provider's client secret.
            - secretRef:
                name: logloupe
                optional: true
          ports:
            - name: http
              containerPort: 7514
          livenessProbe:
            httpGet: { path: /liveness, port: http }
            initialDelaySeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readiness, port: http }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: settings, mountPath: /etc/logloupe, readOnly: true }
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: logloupe
        - name: settings
          configMap:
            name: logloupe
---
apiVersion: v1
kind: Service
metadata:
  name: logloupe
  namespace: logloupe
spec:
  selector:
    app.kubernetes.io/name: logloupe
  ports:
    - name: http
      port: 80
      targetPort: http
