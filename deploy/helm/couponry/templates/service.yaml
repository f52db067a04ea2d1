apiVersion: v1
kind: Service
metadata:
  name: {{ include "couponry.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "couponry.labels" . | nindent 4 }}
  {{- with .Values.service.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector: {{- include "couponry.selector" . | nindent 4 }}
  ports:
    - name: http
      port: {{ .Values.service.port }}
      targetPort: http
