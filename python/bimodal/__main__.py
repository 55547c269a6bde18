"""``python -m bimodal``"""

import sys

from bimodal._cli import main

if __name__ == "__main__":
    sys.exit(main())
