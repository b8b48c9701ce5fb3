"""Makes a checkout's `generated/` folder the package `nixpoly.generated`.

An installed copy has that folder inside `nixpoly`, where it takes precedence over this module.
"""

import os

__path__ = [os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "generated")]
