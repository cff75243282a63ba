"""Prints the OpenAPI schema, from which the web client's types are generated."""

import json

from smallarea_gateway.api.app import make_api

if __name__ == "__main__":
    print(json.dumps(make_api().openapi()))
