#!/bin/sh
# Print a Python of version $1, such as 3.12, that can make virtual environments; or nothing.
for python in "python$1" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$1"*"/bin/python$1"; do
  if "$python" -c 'import ensurepip' 2>/dev/null; then
    echo "$python"
    break
  fi
done
