# Three voters and a spare on one Docker host, from the image of the Dockerfile beside this file.
#   export HOMONYM_API_TOKEN=secret    # every compose command reads it, `exec` too
#   docker compose up -d
#   docker compose exec node homonym members
services:
  node:
    image: homonym
    environment:
      HOMONYM_ID: web
      HOMONYM_SIZE: "3"
      HOMONYM_LISTEN: 0.0.0.0:7401
      # The name of a service resolves to all of its containers.
      HOMONYM_JOIN: node:7401
      # Whatever else is on this network can vote. Give TLS files if that is not your own.
      HOMONYM_INSECURE: "true"
      HOMONYM_DATA_DIR: /var/lib/homonym
      HOMONYM_API: 0.0.0.0:7400
      HOMONYM_API_TOKEN: ${HOMONYM_API_TOKEN:?choose a token}
    volumes:
      # Without a name, each container gets its own. `docker compose down` lets go of them all, so
      # take a backup first.
      - /var/lib/homonym
    healthcheck:
      test: [CMD, curl, -fsS, "http://127.0.0.1:7400/readyz"]
      interval: 2s
    restart: unless-stopped
    deploy:
      replicas: 4
