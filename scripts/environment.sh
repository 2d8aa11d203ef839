# Sourced by the other scripts: makes .venv and installs hydrolink in it, unless that is done.
# Its argument is the extras to install.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
venv=${HYDROLINK_VENV:-$root/.venv}
cd "$root"

if [ ! -d "$venv" ]; then
    python=
    for name in ${PYTHON:-} python3 python3.13 python3.12 python3.11 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            python=$name
            break
        fi
    done
    if [ -z "$python" ]; then
        echo "hydrolink needs Python 3.11 or later: install it, or name it in PYTHON." >&2
        exit 2
    fi
    "$python" -m venv "$venv" || { rm -rf "$venv"; exit 2; }
fi

[ -d "$venv/bin" ] && PATH=$venv/bin:$PATH || PATH=$venv/Scripts:$PATH
# Each part keeps a copy of the pyproject.toml that it was installed from.
parts="base $(echo "${1:-}" | tr , ' ')"
current=yes
for part in $parts; do cmp -s pyproject.toml "$venv/installed-$part" || current=; done
if [ -z "$current" ]; then
    echo "Installing hydrolink in $venv" >&2
    python -m pip install --quiet --disable-pip-version-check --editable ".${1:+[$1]}"
    python -m compileall -q hydrolink
    for part in $parts; do cp pyproject.toml "$venv/installed-$part"; done
fi
