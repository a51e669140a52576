"""Install the wheel into a new environment, then build and query away from the checkout."""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import urllib.request
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
PROPANE_AT_PRIORS = 7.098917144e-12  # the check value in docs/validation.md


def run(*command, cwd):
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "RAILRISK_DB")}
    done = subprocess.run(command, cwd=cwd, env=environment, check=True, stdout=subprocess.PIPE)
    return done.stdout.decode()


with tempfile.TemporaryDirectory() as folder:
    work = Path(folder)
    venv.create(work / "env", with_pip=True)
    scripts = work / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = (scripts / "python", "-m", "pip", "--disable-pip-version-check")
    run(*pip, "wheel", "--quiet", "--no-deps", "--wheel-dir", work, CHECKOUT, cwd=work)
    (wheel,) = work.glob("*.whl")
    run(*pip, "install", "--quiet", "--no-compile", wheel, cwd=work)

    railrisk = scripts / "railrisk"
    run(railrisk, "tables", "copy", "tables", cwd=work)
    run(railrisk, "validate", "--tables", "tables", cwd=work)
    run(railrisk, "build", "--substance", "propane", cwd=work)
    answer = json.loads(run(railrisk, "query", "propane", "--db", "data/db", "--json", cwd=work))
    if not math.isclose(answer["total"]["release"], PROPANE_AT_PRIORS, rel_tol=1e-8):
        sys.exit(f"The installed wheel gives {answer['total']['release']} for propane.")
    run(railrisk, "example", ".", cwd=work)
    files = [f"--{name}={name}.csv" for name in ("speeds", "switches", "traffic")]
    run(railrisk, "screen", *files, "--out", "out.xlsx", "--report", "out.html", cwd=work)
    run(railrisk, "screen", *files, "--method", "module3", "--report", "dutch.html", cwd=work)
    run(railrisk, "risk", "--screen=out.xlsx", "--effects=effects.csv", "--out=risk", cwd=work)

    bare = subprocess.run([railrisk, "serve"], cwd=work, capture_output=True, text=True, timeout=60)
    if bare.returncode != 2 or "[web]" not in bare.stderr:
        sys.exit(f"Without the extra web, serve says: {bare.stderr}")
    run(*pip, "install", "--quiet", "--no-compile", f"{wheel}[web]", cwd=work)
    with subprocess.Popen(
        [railrisk, "serve", "--port=0"], cwd=work, stderr=subprocess.PIPE, text=True
    ) as service:
        try:
            home = re.search(r"http://\S+", service.stderr.readline())[0]
            client = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for path in ("", "page/main.js", "page/example/speeds.csv", "query?substance=1"):
                client.open(home + path, timeout=60).close()
        finally:
            service.terminate()
    print("The wheel installs, builds, queries, screens and serves.")
