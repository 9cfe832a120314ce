#!/bin/sh
echo "migrating on $(hostname)"
sleep 1
