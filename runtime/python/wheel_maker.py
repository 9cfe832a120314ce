"""Builds the package for pip. Any usual backend would have to be downloaded first."""

import base64
import hashlib
import io
import pathlib
import tarfile
import tomllib
import zipfile

HERE = pathlib.Path(__file__).parent
PROJECT = tomllib.loads((HERE / "pyproject.toml").read_text())["project"]
STEM = f"{PROJECT['name']}-{PROJECT['version']}"
METADATA = (f"Metadata-Version: 2.1\nName: {PROJECT['name']}\nVersion: {PROJECT['version']}\n"
            f"Summary: {PROJECT['description']}\nRequires-Python: {PROJECT['requires-python']}\n").encode()


def files_like(*patterns: str) -> dict[str, bytes]:
    return {str(path.relative_to(HERE)): path.read_bytes() for each in patterns for path in sorted(HERE.glob(each))}


def write_wheel(folder: str, files: dict[str, bytes]) -> str:
    files[f"{STEM}.dist-info/METADATA"] = METADATA
    files[f"{STEM}.dist-info/WHEEL"] = b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    record = ""
    for name, contents in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).decode().rstrip("=")
        record += f"{name},sha256={digest},{len(contents)}\n"
    files[f"{STEM}.dist-info/RECORD"] = f"{record}{STEM}.dist-info/RECORD,,\n".encode()
    with zipfile.ZipFile(pathlib.Path(folder, f"{STEM}-py3-none-any.whl"), "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, contents in files.items():
            wheel.writestr(name, contents)
    return f"{STEM}-py3-none-any.whl"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    return write_wheel(wheel_directory, files_like("homonym/*.py", "homonym/py.typed"))


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    return write_wheel(wheel_directory, {"homonym.pth": bytes(HERE.resolve())})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    files = files_like("*.toml", "*.py", "homonym/*.py", "homonym/py.typed") | {"PKG-INFO": METADATA}
    with tarfile.open(pathlib.Path(sdist_directory, f"{STEM}.tar.gz"), "w:gz") as archive:
        for name, contents in files.items():
            member = tarfile.TarInfo(f"{STEM}/{name}")
            member.size = len(contents)
            archive.addfile(member, io.BytesIO(contents))
    return f"{STEM}.tar.gz"
