{{ include "smallarea.service" (dict "root" . "part" "dask-worker" "headless" true) }}
