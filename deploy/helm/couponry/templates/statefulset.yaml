apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ include "couponry.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "couponry.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  serviceName: {{ include "couponry.name" . }}
  {{- /* With OrderedReady, a pod that refuses a mistyped ledger would also block the upgrade that corrects it. */}}
  podManagementPolicy: Parallel
  selector:
    matchLabels: {{- include "couponry.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "couponry.selector" . | nindent 8 }}
        {{- with .Values.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "couponry.pod" . | nindent 6 }}
      {{- /* 5 s of preStop, 20 s for requests, 5 s to hand over the lead, 3 s for spans, and the views' last flush. */}}
      terminationGracePeriodSeconds: 60
      affinity:
        {{- if .Values.affinity }}
        {{- toYaml .Values.affinity | nindent 8 }}
        {{- else }}
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: {{- include "couponry.selector" . | nindent 20 }}
        {{- end }}
      containers:
        - name: couponry
          {{- include "couponry.container" . | nindent 10 }}
          args: [serve, --require-ledger]
          env:
            {{- include "couponry.env" . | nindent 12 }}
            - name: COUPONRY_LISTEN
              value: ":8080"
            - name: COUPONRY_ADMIN_KEY
              valueFrom:
                secretKeyRef: {name: {{ include "couponry.secretName" . | quote }}, key: {{ quote .Values.secret.keys.adminKey }}}
            - name: COUPONRY_SECRET
              valueFrom:
                secretKeyRef: {name: {{ include "couponry.secretName" . | quote }}, key: {{ quote .Values.secret.keys.masterSecret }}}
            {{- if eq .Values.store "postgres" }}
            - name: COUPONRY_ADVERTISE
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            {{- end }}
            {{- /* Without a limit, this reference would give all of the node's memory. */}}
            {{- if ((.Values.resources).limits).memory }}
            - name: COUPONRY_MEMORY
              valueFrom:
                resourceFieldRef: {resource: limits.memory, divisor: "1"}
            {{- end }}
          ports:
            - name: http
              containerPort: 8080
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          {{- /* /healthz answers without the store and during a rebuild, so neither gets a pod killed. */}}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 3
            timeoutSeconds: 3
            failureThreshold: 3
          {{- /* The pod keeps taking connections until it has left the Service's endpoints. */}}
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
          {{- with .Values.resources }}
          resources: {{- toYaml . | nindent 12 }}
          {{- end }}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
            {{- with .Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
  {{- if eq .Values.store "postgres" }}
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: data
      spec: {{- include "couponry.claimSpec" . | nindent 8 }}
  {{- end }}
