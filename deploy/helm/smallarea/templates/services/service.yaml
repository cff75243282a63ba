{{- range $name, $_ := .Values.services }}
---
{{ include "smallarea.service" (dict "root" $ "part" $name "headless" true) }}
{{- end }}
