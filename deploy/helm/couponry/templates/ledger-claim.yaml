{{- if and (eq .Values.store "embedded") (not .Values.persistence.existingClaim) }}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ include "couponry.ledgerClaim" . }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "couponry.labels" . | nindent 4 }}
  {{- /* This volume holds the only copy of the log, so no tool may delete it with the release. */}}
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec: {{- include "couponry.claimSpec" . | nindent 2 }}
{{- end }}
