# One image for every part. Build it from the repository's root:
#   docker build --file deploy/Dockerfile --tag smallarea:0.1.0 .
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
ENV UV_COMPILE_BYTECODE=1 UV_NO_CACHE=1 VIRTUAL_ENV=/opt/smallarea
RUN pip install --no-cache-dir uv && python -m venv --without-pip /opt/smallarea
WORKDIR /source
# The dependencies have a step of their own, so that a change of code does not fetch them again.
COPY pyproject.toml constraints.txt ./
RUN uv pip install --constraint constraints.txt --requirement pyproject.toml
COPY . .
# This also bundles the web client, so it needs to reach an npm registry.
RUN uv pip install --no-deps .

FROM ${BASE}
# rasterio's wheel links to the system's expat.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --home-dir /tmp --no-create-home smallarea
COPY --from=build /opt/smallarea /opt/smallarea
USER 10001:10001
# Only /tmp is written to. The kernels compile into it, for the processor that they find there.
ENV PATH=/opt/smallarea/bin:$PATH \
    HOME=/tmp \
    NUMBA_CACHE_DIR=/tmp/numba \
    PYTHONUNBUFFERED=1
WORKDIR /tmp
ENTRYPOINT ["smallarea"]
CMD ["--help"]
