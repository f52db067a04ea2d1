# docs/guides/kubernetes.md has an example for each store.

# No image is published. Build the Dockerfile, and push the image to your registry.
image:
  repository: couponry
  tag: "" # by default, the chart's appVersion
  pullPolicy: IfNotPresent
  pullSecrets: [] # names of Secrets

# embedded: the log is on the volume, and there is one replica.
# postgres: the log is in the database whose URL is in the Secret, and there may be several replicas.
store: embedded
replicas: 1

ledger:
  name: default
  # When a Job makes the ledger. The service itself never makes one.
  #   onInstall: in "helm install" and "helm template", and not in "helm upgrade".
  #   never:     for a ledger that exists, and for a GitOps tool after its first sync.
  #   now:       in an upgrade too, to finish a first install that failed.
  create: onInstall

# A Secret that you make. The chart never holds a secret's value.
secret:
  name: "" # by default, the name of the release's other objects
  keys:
    adminKey: admin-key
    masterSecret: master-secret
    storeURL: store-url # read only with store: postgres

# Any other flag, as its variable, and the OTEL_ variables.
env: {}
#   COUPONRY_TRUSTED_PROXIES: 10.0.0.0/8
#   OTEL_EXPORTER_OTLP_ENDPOINT: http://collector.monitoring:4318

# Variables whose values are in Secrets.
secretEnv: {}
#   COUPONRY_BROKER: {name: rabbitmq, key: url}

# Each replica has a volume. Uninstalling the chart deletes none of them.
persistence:
  size: 20Gi
  storageClass: "" # by default, the cluster's default class
  existingClaim: "" # a claim that you made, for the embedded store

# The service sizes its caches by the memory limit.
resources:
  requests: {cpu: 500m, memory: 512Mi}
  limits: {memory: 512Mi}

disruptionBudget:
  maxUnavailable: 1

service:
  type: ClusterIP
  port: 8080
  annotations: {}

# The Ingress leads to the API, the console and Stripe's webhook, and not to /metrics.
ingress:
  host: "" # no Ingress is made without one
  className: ""
  tlsSecret: ""
  annotations: {}

# For the Prometheus Operator.
podMonitor:
  enabled: false
  interval: 30s
  labels: {}

# null leaves an id to a platform that assigns its own.
podSecurityContext:
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001

podLabels: {}
podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {} # by default, the replicas prefer different nodes
priorityClassName: ""

# For files, such as the certificate of the database's authority.
extraVolumes: []
extraVolumeMounts: []
