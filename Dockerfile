FROM python:3.11-slim

WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY crawler crawler
COPY estimators estimators
COPY mockserver mockserver
COPY walkcount walkcount
RUN pip install --no-cache-dir -c constraints.txt .

# A new volume takes its owner from the directory that it is mounted on.
RUN useradd --create-home --uid 1000 walkcount && install -d -o walkcount /runs
USER walkcount
# Kernels are compiled once for each volume, and not for each container.
ENV NUMBA_CACHE_DIR=/runs/.kernels
WORKDIR /runs

ENTRYPOINT ["walkcount"]
CMD ["demo"]
