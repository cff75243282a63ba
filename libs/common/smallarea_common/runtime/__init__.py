"""What every process needs: settings, logs, certificates."""
