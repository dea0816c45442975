#!/bin/sh
# Copies the sources into the folder $1, since R CMD build would copy all build products before ignoring them.
set -e
mkdir -p "$1"
tar -C "$(dirname "$0")/.." --exclude=./.git --exclude=./build --exclude=./src/rust/target -cf - . | tar -C "$1" -xf -
