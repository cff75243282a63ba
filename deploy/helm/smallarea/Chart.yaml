apiVersion: v2
name: smallarea
description: Disease mapping, risk analysis and cluster detection for small areas
type: application
version: 0.1.0
appVersion: "0.1.0"
