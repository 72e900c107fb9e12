"""The other folders' tests on a throwaway cluster: `pytest --ds tests.citus.settings tests/verify`."""

import atexit
import sys

from closient.lib.db import url
from tests.citus.cluster import MISSING, PROGRAMS, Cluster
from tests.settings import *  # noqa: F403
from tests.settings import DATABASES

if not PROGRAMS:
    print(f"Skipped. {MISSING}")
    sys.exit(0)

CITUS_CLUSTER = Cluster()
atexit.register(CITUS_CLUSTER.close)

_address = url.parse(CITUS_CLUSTER.database("test_closient").url)
DATABASES["default"] |= {name: _address[name] for name in ("USER", "HOST", "PORT")}
DATABASES["default"] |= {"NAME": "closient", "EMBEDDED_IN": None}
