{{/* A StatefulSet's name may have 52 characters, and the other objects add to it. */}}
{{- define "couponry.name" -}}
{{- ternary .Release.Name (printf "%s-couponry" .Release.Name) (contains "couponry" .Release.Name) | trunc 52 | trimSuffix "-" -}}
{{- end }}

{{- define "couponry.releaseLabels" -}}
app.kubernetes.io/name: couponry
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "couponry.labels" -}}
{{ include "couponry.releaseLabels" . }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{/* This selects the service's pods, and not the pod that makes the ledger. */}}
{{- define "couponry.selector" -}}
{{ include "couponry.releaseLabels" . }}
app.kubernetes.io/component: service
{{- end }}

{{- define "couponry.secretName" -}}
{{- .Values.secret.name | default (include "couponry.name" .) -}}
{{- end }}

{{- define "couponry.ledgerClaim" -}}
{{- .Values.persistence.existingClaim | default (printf "%s-ledger" (include "couponry.name" .)) -}}
{{- end }}

{{- define "couponry.claimSpec" -}}
accessModes: [ReadWriteOnce]
{{- with .Values.persistence.storageClass }}
storageClassName: {{ quote . }}
{{- end }}
resources:
  requests:
    storage: {{ quote .Values.persistence.size }}
{{- end }}

{{- define "couponry.makesLedger" -}}
{{- if or (eq .Values.ledger.create "now") (and (eq .Values.ledger.create "onInstall") .Release.IsInstall) }}true{{ end -}}
{{- end }}

{{/* What the service's pods share with the pod that makes the ledger. */}}
{{- define "couponry.pod" -}}
automountServiceAccountToken: false
{{- /* Service links would add variables that start with COUPONRY_, which the program reads as flags. */}}
enableServiceLinks: false
securityContext:
  {{- $fixed := dict "runAsNonRoot" true "fsGroupChangePolicy" "OnRootMismatch" "seccompProfile" (dict "type" "RuntimeDefault") }}
  {{- merge (deepCopy (.Values.podSecurityContext | default dict)) $fixed | toYaml | nindent 2 }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- with .Values.nodeSelector }}
nodeSelector: {{- toYaml . | nindent 2 }}
{{- end }}
{{- with .Values.tolerations }}
tolerations: {{- toYaml . | nindent 2 }}
{{- end }}
{{- with .Values.priorityClassName }}
priorityClassName: {{ quote . }}
{{- end }}
volumes:
  - name: tmp
    emptyDir: {}
  {{- if eq .Values.store "embedded" }}
  - name: data
    persistentVolumeClaim:
      claimName: {{ include "couponry.ledgerClaim" . }}
  {{- end }}
  {{- with .Values.extraVolumes }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}

{{- define "couponry.container" -}}
image: {{ printf "%s:%s" .Values.image.repository (include "couponry.text" (.Values.image.tag | default .Chart.AppVersion)) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
terminationMessagePolicy: FallbackToLogsOnError
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
{{- end }}

{{/* A values file's numbers are floats, and toString would write 1000000 as 1e+06. */}}
{{- define "couponry.text" -}}
{{- if kindIs "string" . }}{{ . }}{{ else }}{{ toJson . }}{{ end -}}
{{- end }}

{{/* Where the ledger is, and the user's variables. As variables, they also reach "kubectl exec". */}}
{{- define "couponry.env" -}}
- name: COUPONRY_DATA
  value: /data
- name: COUPONRY_LEDGER
  value: {{ quote .Values.ledger.name }}
{{- if eq .Values.store "postgres" }}
- name: COUPONRY_STORE
  valueFrom:
    secretKeyRef: {name: {{ include "couponry.secretName" . | quote }}, key: {{ quote .Values.secret.keys.storeURL }}}
{{- end }}
{{- range $name, $value := .Values.env }}
- name: {{ quote $name }}
  value: {{ include "couponry.text" $value | quote }}
{{- end }}
{{- range $name, $from := .Values.secretEnv }}
- name: {{ quote $name }}
  valueFrom:
    secretKeyRef: {name: {{ quote $from.name }}, key: {{ quote $from.key }}}
{{- end }}
{{- end }}
