# One image for every service. It needs nothing of its base but node, npm and a shell, and for `exec` either cc or apt-get.
ARG NODE_IMAGE=node:24-slim

FROM ${NODE_IMAGE} AS build
RUN if ! command -v cc && command -v apt-get; then \
      apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev; \
    fi
WORKDIR /app
COPY package*.json .npmrc* ./
# A checkout is built here. An installed package has no lock file, and comes built, with some or all of its dependencies.
RUN if [ -f package-lock.json ]; then npm ci --ignore-scripts; fi
COPY . .
RUN if [ -f package-lock.json ]; then npm run build && npm prune --omit=dev --ignore-scripts; \
    else npm pkg delete devDependencies && npm install --ignore-scripts; fi
# Static, so that it runs in a user's image whatever C library that has.
RUN if command -v cc; then \
      node --input-type=module --eval \
        'import { buildSupervisor } from "./dist/services/node/linux/build.js"; buildSupervisor("/app/dist/supervisor", "-static");'; \
    else echo "This base has no C compiler, so an image that runs a program will need one."; fi

FROM ${NODE_IMAGE}
# What a node's program needs, from `exec.packages`.
ARG PACKAGES=
RUN if [ -n "$PACKAGES" ]; then \
      apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $PACKAGES \
      && rm -rf /var/lib/apt/lists/*; \
    fi
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json ./
COPY --from=build /app/bin bin
COPY --from=build /app/scenarios scenarios
COPY --from=build /app/deploy/broker deploy/broker
COPY --from=build /app/services/node/supervisor services/node/supervisor
COPY --from=build /app/dist dist
ENV NODE_ENV=production MULTIDROP_HEALTH_FILE=/tmp/healthy
# A new container has no compile cache to read, and making one costs memory.
ENV NODE_DISABLE_COMPILE_CACHE=1
USER node
# A healthy process refills the file every second.
HEALTHCHECK --interval=30s --timeout=10s --start-period=2m --retries=3 CMD test -s /tmp/healthy && : >/tmp/healthy
ENTRYPOINT ["node", "/app/bin/multidrop.js"]
