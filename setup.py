"""Builds cython_kernels/ as the package grxmpi._kernels, and bundles jobs/. The rest is in pyproject.toml."""

import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

KERNELS = Path("cython_kernels")
HEADERS = sorted(str(path) for path in KERNELS.glob("vector/*.h"))
DIRECTIVES = {"language_level": 3, "cdivision": True, "cpow": True, "auto_pickle": False, "binding": False}
# No flag names a CPU: each vector path states its own target, and is chosen at run time.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=fast"]
CHECKS: list[str] = []
if os.environ.get("GRXMPI_CHECKED"):  # see `make test-checked`; the sanitizer checks the bounds
    CHECKS = ["-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-DGRXMPI_CHECKED"]


class BuildKernels(build_ext):  # type: ignore[misc]
    def build_extensions(self) -> None:
        # Cython finds a module's .pxd files by its dotted name, so it works on a copy laid out that way.
        root = Path(self.build_temp, "source")
        package = root / "grxmpi" / "_kernels"
        shutil.copytree(KERNELS, package, dirs_exist_ok=True)
        for folder in (package.parent, package, *filter(Path.is_dir, package.iterdir())):
            (folder / "__init__.py").touch()
        for extension in self.extensions:
            extension.sources = [str(package / Path(extension.sources[0]).relative_to(KERNELS))]
        self.parallel = min(os.cpu_count() or 1, 8)
        translated = cythonize(
            self.extensions, include_path=[str(root)], compiler_directives=DIRECTIVES, nthreads=self.parallel
        )
        for extension, result in zip(self.extensions, translated, strict=True):
            extension.sources = result.sources
        super().build_extensions()


class BuildPackage(build_py):  # type: ignore[misc]
    def run(self) -> None:
        """`grxmpi example` reads the sweeps of jobs/ from the installed package."""
        super().run()
        if not self.editable_mode:
            examples = Path(self.build_lib, "grxmpi", "examples")
            shutil.rmtree(examples, ignore_errors=True)
            examples.mkdir()
            for sweep in (*Path("jobs").glob("*.yaml"), *Path("jobs").glob("*.pdb")):
                shutil.copyfile(sweep, examples / sweep.name)


if __name__ == "__main__":
    setup(
        cmdclass={"build_ext": BuildKernels, "build_py": BuildPackage},
        ext_modules=[
            Extension(
                f"grxmpi._kernels.{path.parent.name}.{path.stem}",
                [str(path)],
                include_dirs=[str(KERNELS)],
                depends=HEADERS,
                extra_compile_args=FLAGS + CHECKS,
                extra_link_args=CHECKS,
            )
            for path in sorted(KERNELS.glob("*/*.pyx"))
        ],
    )
