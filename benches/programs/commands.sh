#!/bin/dash
# Runs PROGRAM COUNT times.
set -e
i=0
while [ "$i" -lt "$2" ]; do
    "$1"
    i=$((i + 1))
done
