# This runs before a job, and stops it at the first stage that fails. It appends that stage to the file $1, as
# "status line position stages word". The position and the count are within its pipeline, and the word is its first.
_job_report=$1 _job_words=() _job_last='' _job_background=()
shift

# Bash calls this before each simple command, and once more before it calls _job_failed.
_job_note() {
    if [ "${2:-}" != "$_job_last" ]; then
        _job_last=$2
        _job_background+=("$2 $3 ${_job_words[*]: -1}")
    fi
    _job_words=("${_job_words[@]: -$((${#_job_words[@]} < 99 ? ${#_job_words[@]} : 99))}" "${1%%[[:space:]]*}")
}

# A stage that ended because the next one had read enough has not failed.
_job_failed() {
    local line=$1 position=0 status first
    set +e  # or a job that asked for it would stop at what is no failure
    shift
    for status in "$@"; do
        position=$((position + 1))
        if [ "$status" != 0 ] && [ "$status" != 141 ]; then
            first=$((${#_job_words[@]} - $# - 1))
            echo "$status $line $position $# ${_job_words[first < 0 ? 0 : first + position - 1]:-}" >>"$_job_report"
            _job_stop "$status"
        fi
    done
}

_job_stop() {
    trap - EXIT
    kill $(jobs -p) 2>/dev/null
    exit "$1"
}

# With no argument, bash's own `wait` would hide a failure in the background.
wait() {
    [ $# = 0 ] || { builtin wait "$@"; return; }
    local one status
    for one in ${_job_background[@]+"${_job_background[@]}"}; do
        set -- $one
        builtin wait "$1" 2>/dev/null && status=0 || status=$?
        case $status in 0 | 127 | 141 | 143) continue ;; esac
        echo "$status $2 0 0 ${3:-}" >>"$_job_report"
        _job_stop "$status"
    done
    _job_background=()
}

set -o pipefail -o errtrace
trap '_job_failed "$LINENO" "${PIPESTATUS[@]}"' ERR
trap wait EXIT
trap '_job_note "$BASH_COMMAND" "${!:-}" "$LINENO"' DEBUG
