#!/usr/bin/env bash
# Brings up cluster-ssh.yaml with the real `ray up` on two hosts that live in namespaces of this
# machine, with no route out. Runs the pipeline across them, checks that both worked, tears down.
# Needs root, iproute2, sshd, rsync, and the development environment in .venv (or in $VENV).
set -euo pipefail

checkout=$(cd "$(dirname "$0")/../.." && pwd)
venv=${VENV:-$checkout/.venv}
work=/run/horda
head=10.77.0.2
worker=10.77.0.3

fail() { echo "FAILED: $*" >&2; exit 1; }
announce() { printf '\n== %s (at %d s)\n' "$*" "$SECONDS"; }

enter_namespaces() {
    [[ $EUID == 0 ]] || fail "making namespaces needs root"
    for tool in ip unshare ssh ssh-keygen sshd rsync "$venv/bin/ray"; do
        command -v "$tool" > /dev/null || fail "$tool is not installed"
    done
    [[ $checkout != /tmp/* && $venv != /tmp/* ]] || fail "each host gets its own /tmp: work elsewhere"
    # Whatever starts in these namespaces ends with them.
    exec unshare --net --pid --mount --fork --kill-child --mount-proc "$0" --inside
}

make_network() {
    mount -t tmpfs tmpfs /run
    mount -t tmpfs tmpfs /tmp
    mkdir -p /run/sshd /run/home "$work"/{shared,laptop}
    ip link set lo up
    ip link add bridge0 type bridge
    ip address add 10.77.0.1/24 dev bridge0
    ip link set bridge0 up
    # With no route out, Ray finds a host's address from its name.
    printf '127.0.0.1 localhost\n%s head\n%s worker\n' $head $worker > "$work/hosts"
    mount --bind "$work/hosts" /etc/hosts
    { echo 'horda:*:0:0::/run/home:/bin/bash'; cat /etc/passwd; } > "$work/passwd"
    mount --bind "$work/passwd" /etc/passwd
    ssh-keygen -q -N '' -t ed25519 -f "$work/host-key"
    ssh-keygen -q -N '' -t ed25519 -f "$work/key"
}

# No registry is in reach, so pip finds the dependencies in the development environment. It still
# builds and installs the project from what `ray up` copied.
make_home() {
    local home=$1 packages='import sysconfig; print(sysconfig.get_path("purelib"))'
    mkdir -p "$home"
    mount --bind "$home" /run/home
    "$venv/bin/python" -m venv /run/home/horda-venv
    "$venv/bin/python" -c "$packages" > "$(/run/home/horda-venv/bin/python -c "$packages")/development.pth"
    sed '1s|.*|#!/run/home/horda-venv/bin/python|' "$venv/bin/ray" > /run/home/horda-venv/bin/ray
    chmod +x /run/home/horda-venv/bin/ray
    echo 'export PIP_NO_INDEX=1 PIP_NO_BUILD_ISOLATION=0 PIP_DISABLE_PIP_VERSION_CHECK=1' > /run/home/.bashrc
    umount /run/home
}

start_host() {
    local name=$1 address=$2
    make_home "$work/$name"
    ip netns add "$name"
    ip link add "to-$name" type veth peer name eth0 netns "$name"
    ip link set "to-$name" master bridge0 up
    ip -n "$name" link set lo up
    ip -n "$name" address add "$address/24" dev eth0
    ip -n "$name" link set eth0 up
    nsenter --net="/run/netns/$name" unshare --pid --mount --uts --fork --mount-proc bash -ec "
        hostname $name
        mount --bind $work/$name /run/home
        mount -t tmpfs tmpfs /tmp
        mount -t tmpfs tmpfs /dev/shm
        $(command -v sshd) -D -f /dev/null -h $work/host-key -o PidFile=none -o StrictModes=no \
            -o AuthorizedKeysFile=$work/key.pub -o PasswordAuthentication=no & wait" &
}

write_settings() {
    sed -e "s|YOUR-HEAD|$head|; s|YOUR-WORKER|$worker|; s|YOUR-USER|horda|" \
        -e "s|~/.ssh/horda|$work/key|; s|/YOUR-SHARED-FOLDER|$work/shared|" \
        cluster-ssh.yaml > "$work/cluster.yaml"
    # A training worker that takes all of a host's CPUs leaves the other host to the second.
    printf 'extends = "quick"\n[train]\nworkers = 2\ncpus_per_worker = %d\n' "$(nproc --all)" > "$work/recipe.toml"
    sed 's/"quick"/"weighted-quick"/; $a steps = 300\nrounds = 2' "$work/recipe.toml" > "$work/rounds.toml"
    sed 's/"weighted-quick"/"factory-quick"/; $a validation = { n = 60, instances = 1 }' "$work/rounds.toml" > "$work/factory.toml"
}

# Shows the command's output as plain lines, without the log of `ray exec` itself.
on_head() {
    "$venv/bin/ray" exec "$work/cluster.yaml" "export TERM=dumb; $*" 2>&1 |
        sed -u -E 's/\r//g; /^[0-9-]{10} |^ To ensure|Shared connection/d' | tee "$work/output"
}
on_worker() { ssh -q -i "$work/key" -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null horda@$worker "$@"; }
expect() { grep -q -- "$1" "$work/output" || fail "the output lacks: $1"; }

run_pipeline() {
    local inspect="python $checkout/tests/cluster/inspect_cluster.py"
    local shards=$((8 * $(nproc --all)))  # Too many for one host to take at once.
    on_head "$inspect wait 2"

    announce "A folder that the hosts do not share is refused"
    on_head "horda-jobs generate --recipe $work/recipe.toml --out /tmp/private" && fail "it was accepted"
    expect "The node $worker does not see /tmp/private"

    announce "Generate"
    on_head "horda-jobs generate --recipe $work/recipe.toml --shards $shards && $inspect tasks $head $worker"

    announce "Train"
    on_head "horda-jobs train --recipe $work/recipe.toml"
    expect "Started 2 workers .* on $head, $worker"
    [[ -s $work/shared/model/model.npz ]] || fail "there is no model in the shared folder"

    announce "Benchmark"
    on_head "horda-jobs benchmark --recipe $work/recipe.toml --n 50:$((49 + shards)) && $inspect tasks $head $worker"
    on_head "horda-jobs status"

    announce "The guide for weights, in two rounds"
    on_head "horda-jobs generate --recipe $work/rounds.toml --out $work/shared/rounds --instances 200"
    on_head "horda-jobs train --out $work/shared/rounds"
    expect "Started 2 workers .* on $head, $worker"
    expect "Finished $work/shared/rounds/rounds/2/labels"
    expect "Wrote $work/shared/rounds/model/model.npz"

    announce "The guide for factories, in two rounds"
    on_head "horda-jobs generate --recipe $work/factory.toml --out $work/shared/factory --instances 12"
    on_head "horda-jobs train --out $work/shared/factory"
    expect "Started 2 workers .* on $head, $worker"
    expect "Wrote $work/shared/factory/model/model.npz"

    announce "After a restart, a weighted benchmark with a method from a file that only the head has"
    "$venv/bin/ray" up --yes --no-config-cache --restart-only "$work/cluster.yaml"
    on_head "$inspect wait 2"
    on_head "cp $checkout/datasets/examples/mine.py /tmp && horda-jobs benchmark --out $work/shared/weighted \\
        --wmax 10 --pmax 100 --n 20:$((19 + shards)) --methods exact,/tmp/mine.py:solve && $inspect tasks $head $worker"
    expect "mine.py:solve"
    ! grep -q "solves failed" "$work/output" || fail "a solve failed"
}

tear_down() {
    "$venv/bin/ray" down --yes "$work/cluster.yaml"
    # `ray down` stops only the head. A worker ends by itself when it misses the head.
    for _ in {1..180}; do
        programs=$(on_worker 'cat /proc/[0-9]*/comm 2> /dev/null; true') || fail "the worker does not answer"
        [[ $programs =~ raylet ]] || return 0
        sleep 1
    done
    fail "the worker still runs Ray"
}

[[ ${1:-} == --inside ]] || enter_namespaces
cd "$checkout"
export HOME=$work/laptop RAY_USAGE_STATS_ENABLED=0
make_network
start_host head $head
start_host worker $worker
write_settings

announce "ray up"
"$venv/bin/ray" up --yes --no-config-cache "$work/cluster.yaml"
run_pipeline
announce "ray down"
tear_down
announce "PASSED: both hosts generated, trained and benchmarked"
