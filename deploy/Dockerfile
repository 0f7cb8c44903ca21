# One image for every service. It needs nothing of its base but node, npm and a shell.
ARG NODE_IMAGE=node:24-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package*.json .npmrc* ./
# A checkout is built here. An installed package has no lock file, and comes built.
RUN if [ -f package-lock.json ]; then npm ci --ignore-scripts; else npm install --omit=dev --ignore-scripts; fi
COPY . .
RUN if [ -f package-lock.json ]; then npm run build && npm prune --omit=dev --ignore-scripts; fi

FROM ${NODE_IMAGE}
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json ./
COPY --from=build /app/bin bin
COPY --from=build /app/scenarios scenarios
COPY --from=build /app/services/node/preload services/node/preload
COPY --from=build /app/dist dist
ENV NODE_ENV=production MULTIDROP_HEALTH_FILE=/tmp/healthy
# A new container has no compile cache to read, and making one costs memory.
ENV NODE_DISABLE_COMPILE_CACHE=1
USER node
# A healthy process refills the file every second.
HEALTHCHECK --interval=30s --timeout=10s --start-period=2m --retries=3 CMD test -s /tmp/healthy && : >/tmp/healthy
ENTRYPOINT ["node", "/app/bin/multidrop.js"]
