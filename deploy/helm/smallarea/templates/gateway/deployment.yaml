{{ include "smallarea.deployment" (dict "root" . "part" "gateway" "values" .Values.gateway) }}
