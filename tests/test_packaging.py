"""An install adds one name, so a user's own modules cannot shadow a part of it."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROGRAM = """
import walkcount
ring = lambda n: [(n - 1) % 9, (n + 1) % 9]
print(walkcount.__file__, walkcount.crawl(ring, index=range(9)).stopped)
"""


def test_the_wheel_holds_one_package_that_runs_beside_a_users_own_crawler(tmp_path):
    # With no target named, the wheel is built from the source archive, which tests that too.
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        tops = {name.partition("/")[0] for name in wheel.namelist()}
        wheel.extractall(tmp_path / "installed")
    assert {top for top in tops if not top.endswith(".dist-info")} == {"walkcount"}
    for name in ("crawler", "estimators", "mockserver"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the user module was imported')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
    printed = subprocess.check_output(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, text=True
    )
    assert printed.split() == [str(tmp_path / "installed/walkcount/__init__.py"), "exhausted"]
