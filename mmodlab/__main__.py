import sys

from mmodlab.cli import main

sys.exit(main())
