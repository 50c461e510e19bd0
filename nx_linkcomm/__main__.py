"""``python -m nx_linkcomm compile``."""

import argparse
import sys


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m nx_linkcomm")
    commands = parser.add_subparsers(dest="command", required=True)
    purpose = "compile every method now, on all cores, so that no first call has to wait"
    commands.add_parser("compile", help=purpose, description=purpose)
    parser.parse_args()

    from nx_linkcomm.backend.rehearsal import compile_everything
    from nx_linkcomm.runtime.compiling.kernel_cache import writable_folder

    folder = writable_folder()
    if folder is None:
        sys.exit(
            "There is nowhere to keep compiled code. Set NUMBA_CACHE_DIR to a writable folder."
        )
    compile_everything()
    print(f"The compiled code is in {folder}")


if __name__ == "__main__":
    main()
