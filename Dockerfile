FROM python:3.12-slim

RUN useradd --create-home --uid 10001 coastline && install -d -o coastline -m 700 /data
COPY . /src
RUN pip install --no-cache-dir /src && rm -r /src

USER coastline
# Compiled for any processor of this architecture, so that the build's kernels serve every host.
ENV COASTLINE_DATA_DIR=/data NUMBA_CACHE_DIR=/home/coastline/kernels NUMBA_CPU_NAME=generic
RUN python -c "from coastline.engine import warming; warming.warm_up_server()"

VOLUME /data
EXPOSE 8050
HEALTHCHECK --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8050/healthz', timeout=5)"]
# `serve` runs gunicorn.
CMD ["coastline", "serve", "--host", "0.0.0.0", "--port", "8050"]
