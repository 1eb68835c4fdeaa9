"""`python -m anton_live` is the `anton` command."""

import sys

from anton_live.cli.main import main

sys.exit(main())
