FROM python:3.11-slim AS build
WORKDIR /source
RUN python -m venv /opt/hydrocost
COPY requirements.txt .
RUN /opt/hydrocost/bin/pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY app app
COPY models models
COPY migrations migrations
COPY examples examples
RUN /opt/hydrocost/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
# rasterio's wheel expects the system's libexpat.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home --uid 10001 hydrocost
COPY --from=build /opt/hydrocost /opt/hydrocost
ENV PATH=/opt/hydrocost/bin:$PATH
USER 10001
WORKDIR /home/hydrocost
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=8s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
CMD ["hydrocost", "serve", "--host", "0.0.0.0"]
