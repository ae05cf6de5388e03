"""The product as pip installs it, away from the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from tests.support.shared import ROOT, unavailable


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "dist")
    return shutil.copytree(ROOT, tmp_path / "source", ignore=ignored)


def as_wheel(source, folder):
    run(sys.executable, "-m", "build", "--outdir", folder, source)
    (wheel,) = folder.glob("*-py3-none-any.whl")
    return wheel


def as_git_url(source, _):
    if not shutil.which("git"):
        unavailable("git is not installed")
    identity = [
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        run("git", *identity, *command, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_demo_and_build_addin_work_once_installed(package, source, tmp_path):
    environment = tmp_path / "environment"
    venv.create(environment, with_pip=True)
    paths = sysconfig.get_paths("venv", {"base": environment, "platbase": environment})
    programs = Path(paths["scripts"])
    run(
        programs / "python",
        "-m",
        "pip",
        "install",
        "--no-compile",
        package(source, tmp_path / "dist"),
    )
    source.rename(tmp_path / "gone")

    assert "Life expectancy" in run(programs / "mortality-xl", "demo", cwd=tmp_path)
    run(programs / "mortality-xl", "new", "life-table", cwd=tmp_path)
    run(programs / "mortality-xl", "export", "life-table.xlsx", cwd=tmp_path)
    assert "Unchanged" in run(
        programs / "mortality-xl", "verify", tmp_path / "life-table-basis.xlsx"
    )
    run(programs / "mortality-xl", "build-addin", cwd=tmp_path)
    run(programs / "mortality-xl", "build-addin", "--libreoffice", cwd=tmp_path)
    for name, part in {
        "mortality-xl-demo.xlsx": "xl/charts/chart1.xml",
        "MortalityXL.xlam": "xl/vbaProject.bin",
        "MortalityXL.oxt": "XFormulas.idl",
    }.items():
        with zipfile.ZipFile(tmp_path / name) as archive:
            assert part in archive.namelist()
