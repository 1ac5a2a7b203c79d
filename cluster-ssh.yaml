# A Ray cluster on your own machines, over SSH. From the top of the checkout: ray up cluster-ssh.yaml
# docs/research/cluster.md says what the machines need first.

cluster_name: horda-ssh

provider:
  type: local
  head_ip: YOUR-HEAD
  worker_ips: [YOUR-WORKER]

auth:
  ssh_user: YOUR-USER
  ssh_private_key: ~/.ssh/horda

initialization_commands:
  # SHARED STORAGE: a folder that every machine mounts at this path, or an s3:// or gs:// URI.
  - echo 'export HORDA_ROOT=/YOUR-SHARED-FOLDER' > ~/.horda-env
  - >-
    echo 'export PATH="$HOME/horda-venv/bin:$PATH" RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled:' >> ~/.horda-env &&
    (grep -qs horda-env ~/.bashrc || echo '. ~/.horda-env' >> ~/.bashrc)
  # `ray up` copies files but removes none. Giving all a new time makes it copy them all next time, so that
  # those which it then leaves alone are known to have gone from the checkout.
  - >-
    if [ -e ~/.horda-copied ] && [ -n "$(find ~/horda-source/pyproject.toml -cnewer ~/.horda-copied)" ];
    then find ~/horda-source -type f ! -cnewer ~/.horda-copied -delete; fi;
    find ~/horda-source -type f -exec touch {} + && touch ~/.horda-copied

file_mounts:
  ~/horda-source/horda: ./horda
  ~/horda-source/jobs: ./jobs
  ~/horda-source/pyproject.toml: ./pyproject.toml
  ~/horda-source/constraints.txt: ./constraints.txt
  ~/horda-source/README.md: ./README.md
  ~/horda-source/LICENSE: ./LICENSE
rsync_exclude: ["**/__pycache__"]

# The autoscaler would run these twice on a worker.
setup_commands: []
head_setup_commands: &setup
  - test -d ~/horda-venv || python3 -m venv ~/horda-venv
  - cd ~/horda-source && pip install --quiet -c constraints.txt ".$(nvidia-smi > /dev/null 2>&1 && echo '[gpu]')"
  - horda-jobs compile
worker_setup_commands: *setup

head_start_ray_commands:
  - ray stop
  # The newer autoscaler never starts the workers of this provider.
  - ulimit -n $(ulimit -Hn); RAY_enable_autoscaler_v2=0 ray start --head --port=6379 --dashboard-host=127.0.0.1 --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ulimit -n $(ulimit -Hn); ray start --address=$RAY_HEAD_IP:6379
