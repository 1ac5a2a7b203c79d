"""Namespaces, for tests that must not touch this machine's network."""

import shutil
import subprocess

import pytest


def namespaces(*kinds, check="true"):
    """The start of a command that runs in namespaces of its own. Skips unless ``check`` works in them."""
    prefix = ["unshare", "--map-root-user", *kinds]
    if not shutil.which("unshare") or subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip("cannot run: making namespaces is not permitted")
    if subprocess.run([*prefix, "sh", "-c", check], capture_output=True).returncode:
        pytest.skip(f"needs this to work in a namespace: {check}")
    return prefix
