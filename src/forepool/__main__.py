import os
import sys

# `python -m` puts the working folder first, where a user's calendar.py would replace Python's own.
if sys.path[0] == os.getcwd():  # noqa: PTH109  # even pathlib has to wait
    sys.path.append(sys.path.pop(0))

from forepool._cli import main

main()
