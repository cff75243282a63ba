{{- if .Values.development.enabled }}
{{ include "smallarea.backend" (dict "root" . "part" "postgres" "user" 999) }}
          image: {{ quote .Values.development.postgresImage }}
          env:
            - {name: PGDATA, value: /data/postgres}
            - {name: POSTGRES_USER, value: smallarea}
            {{- include "smallarea.fromSecret" (list . "POSTGRES_PASSWORD" "database-password") | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: scratch, mountPath: /tmp}
            - {name: scratch, mountPath: /var/run/postgresql, subPath: sockets}
{{- end }}
