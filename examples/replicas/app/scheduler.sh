#!/bin/sh
while echo "scheduling on $(hostname) with fence $HOMONYM_FENCE"; do sleep 0.2; done
