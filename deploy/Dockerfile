# From the repository's root: docker build -f deploy/Dockerfile -t logloupe .
FROM node:22-slim AS build
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-slim
WORKDIR /app
COPY --from=build /src/package.json /src/LICENSE ./
COPY --from=build /src/node_modules node_modules
COPY --from=build /src/dist dist
RUN chmod +x dist/server/logloupe.js \
  && ln -s /app/dist/server/logloupe.js /usr/local/bin/logloupe \
  && install -d -o node -g node /data
ENV NODE_ENV=production
ENV LOGLOUPE_HOST=0.0.0.0
ENV LOGLOUPE_PORT=7514
ENV LOGLOUPE_ACCOUNTS=true
ENV LOGLOUPE_DATA_DIR=/data
# The user `node`, by number, so that Kubernetes can see that it is not root.
USER 1000:1000
VOLUME /data
EXPOSE 7514
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.LOGLOUPE_PORT}/readiness`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["logloupe"]
CMD ["serve"]
