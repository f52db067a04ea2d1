apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "couponry.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "couponry.labels" . | nindent 4 }}
spec:
  maxUnavailable: {{ .Values.disruptionBudget.maxUnavailable }}
  {{- /* While the store is down no pod is ready, which must not block the draining of nodes. */}}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "couponry.selector" . | nindent 6 }}
