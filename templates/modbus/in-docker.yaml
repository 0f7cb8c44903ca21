# Programs run only on Linux. On macOS or Windows, this builds yours in a container and runs any command there:
#
#   docker compose --file in-docker.yaml run --rm multidrop run scenario.yaml
#   docker compose --file in-docker.yaml run --rm multidrop chaos scenario.yaml --out findings
#   docker compose --file in-docker.yaml run --rm --service-ports multidrop up scenario.yaml --host 0.0.0.0
#
# On Linux, add --user "$(id -u):$(id -g)" after --rm, so that the container may write in this folder.
services:
  multidrop:
    build:
      context: node_modules/multidrop
      dockerfile: deploy/Dockerfile
      args:
        NODE_IMAGE: ${NODE_IMAGE:-node:24-slim}
        PACKAGES: gcc libc6-dev make libmodbus-dev
    working_dir: /project
    volumes: [".:/project"]
    entrypoint: [sh, -ec, 'make --always-make >&2; exec node /app/bin/multidrop.js "$$@"', sh]
    ports: ["127.0.0.1:8080:8080"]
    cap_drop: [ALL]
    healthcheck:
      disable: true
