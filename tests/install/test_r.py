import shutil

import pytest

MAIN_JOB = """
library(optdes)
known <- optimal_design(simulation_model(51), 3, target = "trajectory")$r2
fitted <- optimal_design(simulate_pilot(200, seed = 1), 3, target = "trajectory")$r2
libraries <- grep("liboptdes", readLines("/proc/self/maps"), value = TRUE)
stopifnot(abs(known - 0.7638270259) < 1e-10, abs(fitted - known) < 0.05, length(example_data("el_nino")) >= 3)
stopifnot(length(libraries) > 0, grepl(Sys.getenv("R_LIBS"), libraries, fixed = TRUE))
stopifnot(any(grepl("Math.NET", readLines(system.file("native", "THIRD-PARTY-NOTICES.txt", package = "optdes")))))
"""
SHOW_VIGNETTE = 'with(vignette("optdes"), writeLines(readLines(file.path(Dir, "doc", PDF))))'


@pytest.fixture
def library(tmp_path):
    (tmp_path / "library").mkdir()
    return tmp_path / "library"


@pytest.fixture
def check_main_job(run, library, path_without_dotnet, tmp_path):
    (tmp_path / "job.R").write_text(MAIN_JOB)
    return lambda: run("Rscript", "job.R", R_LIBS=library, PATH=path_without_dotnet)


def test_packed_tarball_needs_no_dotnet(run, checkout, library, check_main_job, path_without_dotnet, tmp_path):
    run(checkout / "scripts/pack-r", tmp_path, "--no-build-vignettes")
    shutil.rmtree(checkout)
    [tarball] = tmp_path.glob("optdes_*.tar.gz")
    run("R", "CMD", "INSTALL", "-l", library, tarball, PATH=path_without_dotnet)
    check_main_job()


@pytest.mark.parametrize("has_pandoc", [True, False])
def test_install_from_the_checkout(has_pandoc, run, checkout, library, check_main_job, path_without_dotnet, tmp_path):
    programs = shutil.copytree(path_without_dotnet, tmp_path / "bin", symlinks=True,
                               ignore=None if has_pandoc else shutil.ignore_patterns("pandoc"))
    output = run("scripts/install-r", "-l", library, cwd=checkout, PATH=programs, RSTUDIO_PANDOC="")
    if has_pandoc:
        assert "Optimal design: 3 times" in run("Rscript", "-e", SHOW_VIGNETTE, R_LIBS=library)
    else:
        assert "installed without vignette" in output
    assert run("git", "status", "--porcelain", cwd=checkout) == ""
    shutil.rmtree(checkout)
    check_main_job()


def test_install_git_compiles(run, repository, library, check_main_job):
    install = f"remotes::install_git('file://{repository}', subdir = 'bindings/R', dependencies = FALSE, repos = NULL)"
    print(run("Rscript", "-e", install, R_LIBS=library, OPTDES_KERNELS="baseline"))
    check_main_job()


def test_without_the_sdk_says_what_to_install(run, fresh_checkout, library, path_without_dotnet):
    package = fresh_checkout / "bindings/R"
    output = run("R", "CMD", "INSTALL", "-l", library, package, fails=True, PATH=path_without_dotnet)
    assert "needs the .NET SDK, version 10" in output
