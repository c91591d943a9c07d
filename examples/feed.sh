#!/bin/sh
# Drives a live twin for two weeks: quiet weekends, and road works from day 9 to 11.
# Usage: sh examples/feed.sh [NAME]; karmasim must be on the PATH.
set -eu
run=${1:-twin}

# The run waits in the queue, and its inbox takes demand though no engine is up.
karmasim run --live --detach --name "$run" --days 14

# Put your own source here: anything that prints a line of JSON for each day.
counts() {
	for day in 1 2 3 4 5 6 7 8 9 10 11 12 13 14; do
		case $day in
		6 | 7 | 13 | 14) printf '{"day":%d,"share":0.55}\n' "$day" ;;
		9) printf '{"day":9,"travellers":910,"changes":[{"route":1,"until":11,"capacity_factor":0.5}]}\n' ;;
		*) printf '{"day":%d,"travellers":%d}\n' "$day" $((900 + 3 * day)) ;;
		esac
	done
}

# Both go on at once, and each day is simulated as it arrives.
karmasim resume "$run" &
engine=$!
trap 'kill "$engine" 2>/dev/null' EXIT
trap 'exit 130' INT TERM
counts | karmasim feed "$run"
wait "$engine"
trap - EXIT

karmasim sql "select day, demand, travellers, gap from days where run = '$run' order by day"
