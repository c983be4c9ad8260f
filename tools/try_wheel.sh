#!/usr/bin/env bash
# Installs a wheel in a new environment and tries its commands outside the checkout.
# It needs the recordings that `make demo` writes. INSTALL may name a faster installer than pip.
set -euo pipefail
checkout="$(cd "$(dirname "$0")/.." && pwd)"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT

"${PYTHON:-python3}" -m venv "$work/env"
source "$work/env/bin/activate"
${INSTALL:-pip install --quiet} -c "$checkout/constraints.txt" "$1"
cp "$checkout/build/demo/regular.csv" "$work"
cd "$work"

env/bin/host stream-ecg --duration 60 --report report.html --annotations sample.hl | grep Beats:
grep --quiet '<canvas' report.html
env/bin/host enroll regular.csv --user wearer --device native --state state --model lasso
env/bin/heartlock verify regular.csv --start 180 --device emu --state state
env/bin/host stream-ecg --duration 10 --device emu-wearable --save live.edf | tail -n 1
env/bin/host power-profile --duration 2 --front-end max30003 --json | tail -n 1 | grep '"source": "estimated"'
{ env/bin/host train beats --data . 2>&1 || true; } | grep '\[train\]'
env/bin/host bench --duration 5 --json | tail -n 1 | grep monitor_instructions_per_second
