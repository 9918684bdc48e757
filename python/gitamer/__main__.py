import sys

from gitamer._cli import main

sys.exit(main())
