"""``python -m nx_linkcomm compile``, and ``status``."""

import argparse
import sys


def compile_ahead() -> None:
    """Compile what the package lacks now, on all cores, so that no first call has to wait."""
    from nx_linkcomm.backend.rehearsal import all_groups, rehearse_on_all_cores
    from nx_linkcomm.runtime.compiling.kernel_cache import writable_folder

    folder = writable_folder()
    if folder is None:
        sys.exit(
            "There is nowhere to keep compiled code. Set NUMBA_CACHE_DIR to a writable folder."
        )
    rehearse_on_all_cores(all_groups())
    print(f"The compiled code is in {folder}")


def show_status() -> None:
    """Say how many kernels came with the package, and fail if none can be used."""
    from nx_linkcomm.runtime.compiling.library import library, source_checksums

    built = library()
    if built is None:
        sys.exit("No prebuilt library is in use. Each method compiles at its first call.")
    now = source_checksums()
    if edited := [name for name, source in built.sources.items() if now.get(name) != (*source,)]:
        sys.exit(f"The prebuilt library is older than {', '.join(edited)}.")
    print(f"{len(built.forms)} kernels are prebuilt.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m nx_linkcomm")
    commands = parser.add_subparsers(dest="command", required=True)
    actions = {"compile": compile_ahead, "status": show_status}
    for name, action in actions.items():
        commands.add_parser(name, help=action.__doc__, description=action.__doc__)
    actions[parser.parse_args().command]()


if __name__ == "__main__":
    main()
