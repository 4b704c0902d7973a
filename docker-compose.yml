# A mock social network, and a crawl of it:
#   docker compose run --rm crawler
# With your own files:
#   DATA=~/graphs SERVE="edges.csv --labels labels.csv" CRAWL="--start 7" docker compose run --rm crawler
# The volume keeps what was fetched, so run `docker compose down --volumes` before changing graphs.
services:
  mock:
    build: .
    command: serve ${SERVE:---generate 20000} --host 0.0.0.0 --port 8000
    working_dir: /data
    volumes:
      - ${DATA:-.}:/data:ro
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test:
        - CMD
        - python
        - -I
        - -c
        - >-
          import http.client;
          mock = http.client.HTTPConnection("127.0.0.1:8000");
          mock.request("GET", "/_mock/stats");
          raise SystemExit(mock.getresponse().status != 200)
      interval: 2s
      timeout: 5s
      start_period: 5m

  crawler:
    build: .
    command: crawl http://mock:8000 ${CRAWL:---start 0 --budget 500} --dir /runs/mock
    # As on Ctrl-C, the result so far is printed.
    stop_signal: SIGINT
    volumes:
      - runs:/runs
    depends_on:
      mock:
        condition: service_healthy

volumes:
  runs:
