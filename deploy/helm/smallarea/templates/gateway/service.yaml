{{ include "smallarea.service" (dict "root" . "part" "gateway") }}
