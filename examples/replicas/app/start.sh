#!/bin/sh
# Every replica runs this, once its node is ready.
set -e
homonym once schema-42 -- ./migrate.sh
# If the scheduler ends or loses its lock, this replica gets in line again.
while :; do homonym lock scheduler -- ./scheduler.sh || sleep 1; done &
exec httpd -f -p 8080
