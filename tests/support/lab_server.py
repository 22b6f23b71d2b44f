"""`mmodlab lab` running on loopback, for the tests that use it as a person would."""

import json
import os
import secrets
import socket
import subprocess
import time
import urllib.request
from contextlib import contextmanager


def get_json(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=10) as response:
        return json.load(response)


@contextmanager
def running_lab(command, scratch, base_url="/"):
    """Start `command` in `scratch`, and yield a function from a path to its URL."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(16)
    flags = [
        *("--no-browser", "--allow-root", "--ip", "127.0.0.1", "--port", str(port)),
        "--ServerApp.port_retries=0",
        f"--ServerApp.base_url={base_url}",
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(scratch / name.lower()) for name in names}

    def url(path):
        return f"http://127.0.0.1:{port}{base_url}{path}?token={token}"

    log = scratch / "lab.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, *flags], cwd=scratch, env=environment, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + 120
        while True:
            try:
                get_json(url("api/status"))
                break
            except OSError:
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.3)
        yield url
    finally:
        server.terminate()
        server.wait(60)
