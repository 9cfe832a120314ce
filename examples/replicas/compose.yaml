# Three replicas of the image of the Dockerfile beside this file.
#   export HOMONYM_SECRET=$(homonym secret)    # every compose command reads it
#   docker compose up -d
#   docker compose up -d --no-recreate --scale web=1
# After a change to the image or the secret, `up` replaces the replicas without waiting for the new ones.
# docs/replicas.md says how to roll them instead.
services:
  # The nodes find each other by this name, which resolves to all of the service's containers.
  web:
    image: web
    environment:
      HOMONYM_SECRET: ${HOMONYM_SECRET:?set it to what `homonym secret` prints}
    healthcheck:
      test: [CMD, wget, -qO/dev/null, "http://127.0.0.1:8080/"]
      interval: 2s
    # The application's own time to stop, and 6 s for the node.
    stop_grace_period: 30s
    restart: unless-stopped
    deploy:
      replicas: 3
