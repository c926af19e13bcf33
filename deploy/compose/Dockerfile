# Build from the project's root: docker build -f deploy/compose/Dockerfile .
FROM python:3.13 AS build
COPY . /source
RUN python -m venv /opt/strikeline && STRIKELINE_COMPILE=1 /opt/strikeline/bin/pip install --no-cache-dir '/source[nats]'

FROM python:3.13-slim
COPY --from=build /opt/strikeline /opt/strikeline
RUN useradd --system strikeline && install -d -o strikeline -m 700 /data /keys
ENV PATH=/opt/strikeline/bin:$PATH
USER strikeline
ENTRYPOINT ["strikeline"]
CMD ["up", "--data-dir", "/data"]
