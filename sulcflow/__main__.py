"""``python -m sulcflow``."""

import sys

from sulcflow.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
