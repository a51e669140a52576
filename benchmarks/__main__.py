"""`python -m benchmarks [NAME]...` runs the modules `bench_NAME`, by default all of them."""

import importlib
import pkgutil
import sys
import tempfile
from pathlib import Path

import benchmarks

modules = [m.name for m in pkgutil.iter_modules(benchmarks.__path__) if m.name.startswith("bench_")]
names = [module.removeprefix("bench_") for module in modules]
if unknown := set(sys.argv[1:]) - set(names):
    sys.exit(f"No benchmark {', '.join(unknown)}; there are: {', '.join(names)}")

print("| Work | railrisk | Peer | Figure | Target | |\n| --- | --- | --- | --- | --- | --- |")
missed = False
for name in sys.argv[1:] or names:
    with tempfile.TemporaryDirectory() as scratch:
        for line in importlib.import_module(f"benchmarks.bench_{name}").measure(Path(scratch)):
            print(line, flush=True)
            missed |= not line.met
sys.exit(missed)
