"""The product's settings, on a throwaway embedded database whatever the environment says."""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    if name.startswith("CLOSIENT_") or name in ("DATABASE_URL", "REDIS_URL"):
        del os.environ[name]
os.environ["CLOSIENT_DATA_DIR"] = tempfile.mkdtemp(prefix="closient-test-")
os.environ["CLOSIENT_BASE_URL"] = "http://testserver"
# Registered first, so it runs after the database has stopped.
atexit.register(shutil.rmtree, os.environ["CLOSIENT_DATA_DIR"], ignore_errors=True)

from closient.settings import *  # noqa: E402, F403

LOGGING["loggers"]["httpx"] = {"level": "WARNING"}  # noqa: F405
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
