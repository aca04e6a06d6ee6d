#!/bin/sh
# Plays the sensors of club.toml for one train. Arguments go to mosquitto_pub and mosquitto_sub.
set -eu
options="$*"

strike() {
    for state in ACTIVE INACTIVE ACTIVE INACTIVE; do  # two axles
        mosquitto_pub $options -r -t "track/sensor/$1" -m $state
    done
}

await_clear() {
    until [ "$(mosquitto_sub $options -C 1 -t "track/turnout/$1")" = THROWN ]; do sleep 0.2; done
    echo "Signal $1 is clear"
}

strike 10  # the train draws up at Ash
await_clear 1; strike 11
await_clear 2; strike 21; strike 22
await_clear 3; strike 31; strike 32
await_clear 4; strike 41; strike 42
await_clear 5; strike 52
echo "The train is in at Elm"
