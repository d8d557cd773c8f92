"""The `bittp` command."""

import os
import signal
import sys


def program() -> tuple[list[str], str]:
    """The words that start this command, and the file that changes with its build.

    `-m bittp` would find a plugin's bittp.py in the working folder first.
    """
    from bittp import _native

    return [sys.executable, os.path.abspath(__file__)], _native.__file__


def main() -> None:
    from bittp import _native, _threads

    _threads.match_stack_to_pythons()
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # Python's handler would wait until the compiled code returns.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # What a function prints must stay out of `--json`.
    sys.stdout = sys.stderr
    sys.exit(_native.main(["bittp", *sys.argv[1:]], program()))


if __name__ == "__main__":
    if not __package__:
        package = os.path.dirname(os.path.realpath(__file__))
        sys.path = [folder for folder in sys.path if folder != package] + [os.path.dirname(package)]
    main()
