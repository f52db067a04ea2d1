{{- if .Values.ingress.host }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ include "couponry.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "couponry.labels" . | nindent 4 }}
  {{- with .Values.ingress.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  tls:
    - hosts: [{{ quote .Values.ingress.host }}]
      {{- with .Values.ingress.tlsSecret }}
      secretName: {{ quote . }}
      {{- end }}
  rules:
    - host: {{ quote .Values.ingress.host }}
      http:
        paths:
          {{- /* Some controllers take a dot in a path only with ImplementationSpecific. */}}
          {{- range $path, $type := dict "/v1" "Prefix" "/console" "Prefix" "/stripe/webhook" "Exact" "/openapi.json" "ImplementationSpecific" }}
          - path: {{ $path }}
            pathType: {{ $type }}
            backend:
              service:
                name: {{ include "couponry.name" $ }}
                port: {name: http}
          {{- end }}
{{- end }}
