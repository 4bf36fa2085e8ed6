FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json build.js ./
COPY src src
COPY sensor-node sensor-node
COPY coordinator coordinator
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-slim
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
# The link lets a user's module import lcdpf/parts, wherever it is mounted.
RUN mkdir /data /node_modules && chown node:node /data && ln -s /app /node_modules/lcdpf
WORKDIR /data
USER node
ENTRYPOINT ["node", "--max-semi-space-size=4", "--single-threaded-gc", "/app/dist/bin/lcdpf.js"]
