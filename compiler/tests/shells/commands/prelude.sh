#!/bin/dash
# Comes before each case, and gives dash the deliberate differences of docs/shell-differences.md.

# Within backticks too, the stderr of `$(...)` is the script's.
exec 8>&2

# dash gives 2 for a `cd` or a redirection that fails, where Bash and Commander give 1.
keep_status() {
  status=$?
  [ $status != 2 ] || status=1
}

# `cd -L`, but as in Bash, `absent/..` leads nowhere.
try_logical() {
  case $1 in ?*/..*) [ -d "${1%%/..*}" ] || return ;; esac
  cd -L "$1" 2>/dev/null || return
}

# commander_cd -L|-P|plain FOLDER
commander_cd() {
  # Spelt out, the previous folder is not printed.
  [ "$2" != - ] || set -- "$1" "$OLDPWD"
  case $1 in
    -P) cd -P "$2" && unset PHYSICAL_PWD ;;
    -L) { try_logical "$2" || cd -P "$2"; } && unset PHYSICAL_PWD ;;
    plain) plain_cd "$2" && PHYSICAL_PWD=$(pwd -P) && export PHYSICAL_PWD ;;
  esac
}

# It goes where `cd -P` does. If `cd -L` would agree, it remembers the way; if not, it complains.
plain_cd() {
  logical=$(try_logical "$1" && pwd -P)
  if [ "$logical" -ef "$1" ]; then
    try_logical "$1"
  else
    [ -z "$logical" ] || echo "a shell would have gone elsewhere" >&2
    cd -P "$1" || return
  fi
}
