{{ include "smallarea.service" (dict "root" . "part" "dask-scheduler") }}
