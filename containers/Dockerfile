# From the repository's root:  docker build -f containers/Dockerfile -t sulcflow .
# BASE is any image with Python 3.11, its venv module and libstdc++.
ARG BASE=python:3.11-slim-bookworm

# PyMaxflow has no wheel for some processors, such as ARM. The compiler that it then needs stays in this stage.
FROM ${BASE} AS maxflow
ARG PIP_NO_INDEX=0
ENV PIP_FIND_LINKS=/src/containers/wheels PIP_NO_CACHE_DIR=1
COPY containers /src/containers
RUN python3 -m venv /opt/builder && pinned=$(grep -i '^pymaxflow' /src/containers/requirements.txt) \
    && { /opt/builder/bin/pip wheel --no-deps --only-binary :all: --wheel-dir /wheels "$pinned" \
        || { apt-get update && apt-get install -y g++ && /opt/builder/bin/pip wheel --no-deps --wheel-dir /wheels "$pinned"; }; }

FROM ${BASE} AS build
# To build offline, put the wheels in containers/wheels and pass --build-arg PIP_NO_INDEX=1.
ARG PIP_NO_INDEX=0
ENV PIP_FIND_LINKS=/src/containers/wheels PIP_NO_CACHE_DIR=1
COPY containers /src/containers
COPY --from=maxflow /wheels /wheels
RUN python3 -m venv /opt/sulcflow && /opt/sulcflow/bin/pip install /wheels/*.whl -r /src/containers/requirements.txt
COPY pyproject.toml README.md LICENSE /src/
COPY sulcflow /src/sulcflow
RUN /opt/sulcflow/bin/pip install --no-deps /src

FROM ${BASE}
COPY --from=build /opt/sulcflow /opt/sulcflow
COPY containers/compile_kernels.py /opt/sulcflow/
# Kernels are compiled for any processor of this architecture, so that they load on every host.
ENV PATH=/opt/sulcflow/bin:$PATH NUMBA_CPU_NAME=generic NUMBA_CPU_FEATURES= SULCFLOW_KERNELS=/opt/sulcflow/kernels
RUN python /opt/sulcflow/compile_kernels.py && useradd --create-home --uid 1000 sulcflow
USER sulcflow
WORKDIR /home/sulcflow
ENTRYPOINT ["sulcflow"]
CMD ["--help"]
