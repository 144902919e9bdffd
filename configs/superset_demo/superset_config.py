"""A Superset for one person on this machine, which calls nobody."""

import os
from pathlib import Path

SECRET_KEY = (Path(os.environ["SUPERSET_HOME"]) / "secret").read_text()
# The example's tables are in a SQLite file, which Superset otherwise refuses.
PREVENT_UNSAFE_DB_CONNECTIONS = False
# Superset's pages carry a tracking pixel that no setting removes. This policy forbids it, and any other outside fetch.
TALISMAN_CONFIG = {
    "content_security_policy": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "blob:", "data:"],
        "worker-src": ["'self'", "blob:"],
        "style-src": ["'self'", "'unsafe-inline'"],
        "script-src": ["'self'", "'strict-dynamic'"],
    },
    "content_security_policy_nonce_in": ["script-src"],
    "force_https": False,
    "session_cookie_secure": False,
}
