{{- /*
This is a plain Job with a fixed name, and must stay one. A GitOps tool renders every sync as an install, and would
run a hook or an init container again and again. A plain Job runs once and stays complete. Kubernetes also refuses to
change its pod, so a mistyped ledger's name fails the sync and makes no ledger. For the same reason it has no TTL.
*/ -}}
{{- if include "couponry.makesLedger" . }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "couponry.name" . }}-init
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "couponry.labels" . | nindent 4 }}
spec:
  backoffLimit: 10
  template:
    metadata:
      labels:
        {{- include "couponry.releaseLabels" . | nindent 8 }}
        app.kubernetes.io/component: init
        {{- with .Values.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "couponry.pod" . | nindent 6 }}
      restartPolicy: Never
      {{- if eq .Values.store "embedded" }}
      {{- /* The volume attaches to one node at a time, and the service's pod has it. */}}
      affinity:
        podAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: {{- include "couponry.selector" . | nindent 18 }}
      {{- else if (.Values.affinity).nodeAffinity }}
      affinity:
        nodeAffinity: {{- toYaml .Values.affinity.nodeAffinity | nindent 10 }}
      {{- end }}
      containers:
        - name: init
          {{- include "couponry.container" . | nindent 10 }}
          args: [init]
          env: {{- include "couponry.env" . | nindent 12 }}
          resources:
            requests: {cpu: 10m, memory: 64Mi}
            limits: {memory: 256Mi}
          volumeMounts:
            {{- if eq .Values.store "embedded" }}
            - {name: data, mountPath: /data}
            {{- end }}
            - {name: tmp, mountPath: /tmp}
            {{- with .Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
{{- end }}
