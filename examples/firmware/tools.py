"""Finds a compiler for Cortex-M and an emulator, and fetches what is missing.

Where rustup cannot add the targets, or QEMU is not installed, Debian's packages are unpacked into
a cache folder outside the checkout. Nothing is installed on the system that way.
"""

import contextlib
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pricing-firmware"
LIBRARY_FOLDERS = ("usr/lib", "usr/lib/x86_64-linux-gnu", "lib/x86_64-linux-gnu", "usr/lib/aarch64-linux-gnu")


@dataclass(frozen=True)
class Tool:
    """What to put before a command's own words, and the environment that it needs."""

    words: list[str]
    environment: dict[str, str]


def output(*words: object, **options: object) -> str:
    command = [str(word) for word in words]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def missing_dependencies(packages: list[str]) -> list[str]:
    """The packages, and whatever they need that the system lacks."""
    plan = output("apt-get", "install", "--simulate", "--no-install-recommends", *packages)
    return sorted({*packages, *re.findall(r"^Inst (\S+)", plan, re.MULTILINE)})


def unpack(name: str, packages: list[str]) -> tuple[Path, dict[str, str]]:
    root = CACHE / name
    if not (root / "complete").exists():
        if not shutil.which("apt-get"):
            raise SystemExit(f"error: install {packages[0]} or its like; there is no apt-get to fetch it with")
        print(f"fetching {', '.join(packages)}", flush=True)
        if os.geteuid() == 0:
            output("apt-get", "update", "--quiet")
        shutil.rmtree(root, ignore_errors=True)
        root.mkdir(parents=True)
        output("apt-get", "download", "-o", "APT::Sandbox::User=root", *missing_dependencies(packages), cwd=root)
        for package in root.glob("*.deb"):
            output("dpkg", "-x", package, root)
            package.unlink()
        (root / "complete").touch()
    return root, {"LD_LIBRARY_PATH": ":".join(str(root / folder) for folder in LIBRARY_FOLDERS)}


def emulator() -> Tool:
    if shutil.which("qemu-system-arm"):
        return Tool(["qemu-system-arm"], {})
    root, environment = unpack("qemu", ["qemu-system-arm", "qemu-system-common"])
    return Tool([str(root / "usr/bin/qemu-system-arm")], environment)


def has_targets(targets: list[str]) -> bool:
    def is_there(target: str) -> bool:
        return any(Path(output("rustc", "--print", "target-libdir", "--target", target).strip()).glob("libcore-*"))

    if not all(map(is_there, targets)) and shutil.which("rustup"):
        with contextlib.suppress(subprocess.TimeoutExpired):
            subprocess.run(["rustup", "target", "add", *targets], check=False, timeout=90)
    return all(map(is_there, targets))


def compiler(targets: list[str]) -> dict[str, str]:
    """What cargo needs in its environment. FIRMWARE_COMPILER=debian takes Debian's even where rustup's would do."""
    if os.environ.get("FIRMWARE_COMPILER") != "debian" and has_targets(targets):
        return {}
    root, environment = unpack("rust", ["rustc-web", "rust-web-clippy", "rust-web-src", "libstd-rust-web-dev"])
    sysroot = Path(output("rustc", "--print", "sysroot").strip())
    linker = next(sysroot.glob("lib/rustlib/*/bin/rust-lld"))
    environment |= {"RUSTC": str(root / "usr/bin/rustc"), "RUSTC_BOOTSTRAP": "1", "CARGO_UNSTABLE_BUILD_STD": "core"}
    environment |= {f"CARGO_TARGET_{target.upper().replace('-', '_')}_LINKER": str(linker) for target in targets}
    return environment


def clippy(compiler: dict[str, str]) -> dict[str, str]:
    """Makes a build run clippy too, with warnings denied, for whichever compiler is in use."""
    driver = Path(compiler["RUSTC"]).with_name("clippy-driver") if compiler else "clippy-driver"
    return {"RUSTC_WORKSPACE_WRAPPER": str(driver), "CLIPPY_ARGS": "-Dwarnings"}
