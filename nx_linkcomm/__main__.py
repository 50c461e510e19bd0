"""``python -m nx_linkcomm run``, ``compile`` and ``status``."""

import argparse
import sys

from nx_linkcomm.backend.scripts.runner import run_script


def compile_ahead() -> None:
    """Compile what the package lacks now, on all cores, so that no first call has to wait."""
    import numba

    from nx_linkcomm.runtime.compiling import kernel_list

    try:
        from nx_linkcomm.runtime.compiling.kernel_cache import writable_folder
    except (ImportError, AttributeError) as error:
        sys.exit(f"Compiled code cannot be kept with numba {numba.__version__}: {error}")
    folder = writable_folder()
    if folder is None:
        sys.exit(
            "There is nowhere to keep compiled code. Set NUMBA_CACHE_DIR to a writable folder."
        )
    if not numba.config.DISABLE_JIT:
        kernel_list.on_all_cores(kernel_list.compile_unless_prebuilt, kernel_list.listed_forms())
    print(f"The compiled code is in {folder}")


def show_status() -> None:
    """Say how many kernels came with the package, or fail with the reason that none is used."""
    from nx_linkcomm.runtime.compiling.library import LibraryUnusable, load_library

    try:
        built = load_library()
    except LibraryUnusable as reason:
        sys.exit(
            f"No prebuilt library is in use: {reason}. Each method compiles at its first call."
        )
    if changed := built.changed_sources(built.sources):
        sys.exit(
            f"The prebuilt library is older than {', '.join(changed)}. "
            "It is not used once such an edited or missing module is imported."
        )
    print(f"{len(built.forms)} kernels are prebuilt.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m nx_linkcomm")
    commands = parser.add_subparsers(dest="command", required=True)
    actions = {"compile": compile_ahead, "status": show_status}
    for name, action in actions.items():
        commands.add_parser(name, help=action.__doc__, description=action.__doc__)
    about = "Run a script on the backend wherever that is faster."
    run = commands.add_parser("run", help=about, description=about, allow_abbrev=False)
    run.add_argument("--report", action="store_true", help="list the calls and their times")
    run.add_argument("--progress", action="store_true", help="show a bar for each long call")
    run.add_argument("script", nargs=argparse.PARSER, help="the file, and its own arguments")
    options = parser.parse_args()
    if options.command != "run":
        return actions[options.command]()
    # Taken from the end of the command line, as argparse would drop a "--" among them.
    arguments = sys.argv[-len(options.script) :]
    return run_script(arguments[arguments[0] == "--" :], options.report, options.progress)


if __name__ == "__main__":
    main()
