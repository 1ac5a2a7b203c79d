# A Ray cluster on AWS. From the top of the checkout: ray up cluster.yaml
# docs/research/cluster.md says what the account needs first.

cluster_name: horda
max_workers: 68
upscaling_speed: 2.0
idle_timeout_minutes: 5

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

initialization_commands:
  # SHARED STORAGE: put your bucket here. Every horda-jobs command reads and writes below it.
  - echo 'export HORDA_ROOT=s3://YOUR-BUCKET/horda' > ~/.horda-env
  - >-
    echo 'export PATH="$HOME/horda-venv/bin:$PATH" RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled:' >> ~/.horda-env &&
    (grep -qs horda-env ~/.bashrc || echo '. ~/.horda-env' >> ~/.bashrc)
  # `ray up` copies files but removes none. Giving all a new time makes it copy them all next time, so that
  # those which it then leaves alone are known to have gone from the checkout.
  - >-
    if [ -e ~/.horda-copied ] && [ -n "$(find ~/horda-source/pyproject.toml -cnewer ~/.horda-copied)" ];
    then find ~/horda-source -type f ! -cnewer ~/.horda-copied -delete; fi;
    find ~/horda-source -type f -exec touch {} + && touch ~/.horda-copied

# The autoscaler would run these twice on a worker, so each kind of node has a list of its own.
setup_commands: []
head_setup_commands:
  # A new machine updates itself first, and holds the package lock while it does.
  - &python >-
    cloud-init status --wait > /dev/null;
    sudo apt-get -qq update &&
    sudo apt-get -qq -o DPkg::Lock::Timeout=600 install python3-venv tmux &&
    /usr/bin/python3 -m venv ~/horda-venv
  - cd ~/horda-source && pip install --quiet -c constraints.txt . boto3
worker_setup_commands:
  - *python
  - cd ~/horda-source && pip install --quiet -c constraints.txt .
  - horda-jobs compile

head_node_type: head
available_node_types:
  head:
    # It runs the driver and no tasks, so that no solve can starve Ray's own processes.
    resources: {CPU: 0}
    node_config:
      InstanceType: m6i.xlarge
      ImageId: &ubuntu resolve:ssm:/aws/service/canonical/ubuntu/server/24.04/stable/current/amd64/hvm/ebs-gp3/ami-id
      IamInstanceProfile: {Name: horda-head}
      BlockDeviceMappings: &disk
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 100, VolumeType: gp3}
  cpu:
    min_workers: 0
    max_workers: 64
    resources: {CPU: 16}
    node_config:
      InstanceType: m6a.4xlarge
      InstanceMarketOptions: {MarketType: spot}
      ImageId: *ubuntu
      IamInstanceProfile: {Name: horda-worker}
      BlockDeviceMappings: *disk
  gpu:
    min_workers: 0
    max_workers: 4
    # It offers no CPUs, so that only training starts one, and no benchmark is timed on it.
    resources: {CPU: 0, GPU: 1}
    node_config:
      InstanceType: g5.xlarge
      # The same Ubuntu with NVIDIA's driver. The CUDA libraries come with the "gpu" extra.
      ImageId: resolve:ssm:/aws/service/deeplearning/ami/x86_64/base-oss-nvidia-driver-gpu-ubuntu-24.04/latest/ami-id
      IamInstanceProfile: {Name: horda-worker}
      BlockDeviceMappings: *disk
    worker_setup_commands:
      - *python
      - cd ~/horda-source && pip install --quiet -c constraints.txt '.[gpu]'
      - horda-jobs compile

file_mounts:
  ~/horda-source/horda: ./horda
  ~/horda-source/jobs: ./jobs
  ~/horda-source/pyproject.toml: ./pyproject.toml
  ~/horda-source/constraints.txt: ./constraints.txt
  ~/horda-source/README.md: ./README.md
  ~/horda-source/LICENSE: ./LICENSE
rsync_exclude: ["**/__pycache__"]

head_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --head --port=6379 --dashboard-host=127.0.0.1 --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379
