{{ include "smallarea.deployment" (dict "root" . "part" "dask-scheduler" "values" .Values.dask.scheduler) }}
