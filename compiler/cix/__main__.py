import sys

from cix.cli.main import main

sys.exit(main())
