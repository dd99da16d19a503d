# Shows the logs of the containers on this host.
#   DOCKER_GID=$(stat -c %g /var/run/docker.sock) docker compose -f deploy/compose.yaml up --build
# The output has the link that creates the first admin.
services:
  logloupe:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    ports:
      # Put a proxy with TLS in front before you publish it further, and set LOGLOUPE_PUBLIC_URL.
      - "127.0.0.1:7514:7514"
    environment:
      LOGLOUPE_SOURCE: /etc/logloupe/docker.yaml
    volumes:
      - data:/data
      - ./docker-source.yaml:/etc/logloupe/docker.yaml:ro
      # The gateway only reads, but the socket itself gives full control of the host.
      - /var/run/docker.sock:/var/run/docker.sock:ro
    group_add:
      - "${DOCKER_GID:?set DOCKER_GID to the group that owns the Docker socket}"
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 15s

volumes:
  data:
