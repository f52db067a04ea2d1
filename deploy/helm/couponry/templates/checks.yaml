{{- /* This file makes no object. It refuses the values that values.schema.json cannot describe. */ -}}

{{- if and (eq .Values.store "embedded") (gt (int .Values.replicas) 1) }}
  {{- fail "the embedded store takes one replica; for more, set store: postgres" }}
{{- end }}
{{- if and (ne .Values.store "embedded") .Values.persistence.existingClaim }}
  {{- fail "persistence.existingClaim is for the embedded store; on postgres, each replica gets a claim of its own" }}
{{- end }}

{{- $taken := dict
  "COUPONRY_ADMIN_KEY" "put it in the Secret that secret.name names"
  "COUPONRY_SECRET" "put it in the Secret that secret.name names"
  "COUPONRY_STORE" "set store: postgres, and put the URL in the Secret that secret.name names"
  "COUPONRY_LEDGER" "set ledger.name"
  "COUPONRY_REQUIRE_LEDGER" "set ledger.create"
  "COUPONRY_DATA" "the volume is at /data"
  "COUPONRY_LISTEN" "set service.port"
  "COUPONRY_ADVERTISE" "each pod advertises its own address"
  "COUPONRY_MEMORY" "set resources.limits.memory"
  "COUPONRY_TLS_CERT" "end TLS at the Ingress or in a mesh"
  "COUPONRY_TLS_KEY" "end TLS at the Ingress or in a mesh" }}
{{- range $name := concat (keys (.Values.env | default dict)) (keys (.Values.secretEnv | default dict)) }}
  {{- with get $taken $name }}
    {{- fail (printf "%s cannot be set in env or secretEnv; %s" $name .) }}
  {{- end }}
{{- end }}

{{- range $name, $value := .Values.env }}
  {{- if or (regexMatch "(API_KEY|_SECRET|PASSWORD|_HEADERS)$" $name) (regexMatch "://[^/]*@" (toString $value)) }}
    {{- fail (printf "env.%s looks like a secret; put it in a Secret, and name that in secretEnv" $name) }}
  {{- end }}
{{- end }}
