"""Django settings. Operators change them through the environment only: see docs/settings.md."""

from datetime import timedelta
from operator import attrgetter
from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext
from psycopg import IsolationLevel

from closient import config

django_stubs_ext.monkeypatch()

DATA_DIR = config.data_dir("CLOSIENT_DATA_DIR")
BASE_URL = config.base_url("CLOSIENT_BASE_URL")
DEBUG = config.flag("CLOSIENT_DEBUG")
TRUSTED_PROXIES = config.networks("CLOSIENT_TRUSTED_PROXIES")
COUNTRY_HEADER = config.header_name("CLOSIENT_COUNTRY_HEADER")
WEBHOOKS_ALLOW_PRIVATE = config.flag("CLOSIENT_WEBHOOKS_ALLOW_PRIVATE")
METRICS_TOKEN = config.text("CLOSIENT_METRICS_TOKEN")
CHAIN_FACT_DAYS = config.whole_number("CLOSIENT_CHAIN_FACT_DAYS", 2190, 36_500)
CONSUMER_SCAN_DAYS = config.whole_number("CLOSIENT_CONSUMER_SCAN_DAYS", 90, 36_500)
LOT_SCAN_DAYS = config.whole_number("CLOSIENT_LOT_SCAN_DAYS", 730, 36_500)
REDIS_URL = config.redis_url("REDIS_URL")
SECRET_KEY_IS_GENERATED = not config.text("CLOSIENT_SECRET_KEY")
SECRET_KEY_FILE = DATA_DIR / "secret_key"
SECRET_KEY = config.secret_key("CLOSIENT_SECRET_KEY", SECRET_KEY_FILE)

EMAIL_HOST, EMAIL_PORT, EMAIL_HOST_USER, EMAIL_HOST_PASSWORD, _security = config.mail_server("EMAIL_URL")
EMAIL_USE_TLS, EMAIL_USE_SSL = _security == "starttls", _security == "tls"
EMAIL_BACKEND = "orgs.smtp.EmailBackend"
# The longest of the waits in RFC 5321, section 4.5.3.2. Giving up sooner makes duplicates.
EMAIL_TIMEOUT = 600
SENDS_EMAIL = bool(EMAIL_HOST)
DEFAULT_FROM_EMAIL = config.sender(
    "CLOSIENT_EMAIL_FROM", f"Closient <closient@{urlsplit(BASE_URL).hostname}>"
)

ALLOWED_HOSTS = [
    urlsplit(BASE_URL).netloc.removesuffix(f":{urlsplit(BASE_URL).port}"),
    "localhost",
    "127.0.0.1",
    "[::1]",
    *config.items("CLOSIENT_ALLOWED_HOSTS"),
]

INSTALLED_APPS = [
    "closient",
    "unfold",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "ninja",
    "orgs",
    "products",
    "certifications",
    "resolver",
    "console",
]

MIDDLEWARE = [
    "closient.lib.web.middleware.log_requests",
    "closient.lib.web.middleware.assume_https",
    "django.middleware.security.SecurityMiddleware",
    "closient.lib.web.middleware.Conventions",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "closient.lib.web.middleware.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "closient.urls"
WSGI_APPLICATION = "closient.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

_DATABASE = config.database("DATABASE_URL", DATA_DIR)
DATABASES = {
    "default": {
        **_DATABASE,
        "ENGINE": "closient.lib.db",
        "OPTIONS": {
            **_DATABASE.get("OPTIONS", {}),
            # Stated, because a server's default may be another.
            "isolation_level": IsolationLevel.READ_COMMITTED,
            # closient.lib.db.timeouts sends several statements as one.
            "server_side_binding": False,
        },
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
        # A server-side cursor would not survive a transaction pooler.
        "DISABLE_SERVER_SIDE_CURSORS": True,
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

CACHES = {
    "default": {"BACKEND": "django.core.cache.backends.dummy.DummyCache"},
    "limits": {"BACKEND": "orgs.counters.Counters"},
}
RATELIMIT_USE_CACHE = "limits"
RATELIMIT_CACHE_PREFIX = ""

DATA_UPLOAD_MAX_MEMORY_SIZE = 4 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FILES = 5

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
# By both together, so that neither a stranger nor a colleague at the same address can lock someone out.
AXES_LOCKOUT_PARAMETERS = [["ip_address", "username"]]
AXES_FAILURE_LIMIT = "orgs.lockouts.failure_limit"
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_CLIENT_IP_CALLABLE = "orgs.addresses.client_address"
AXES_LOCKOUT_TEMPLATE = "console/locked_out.html"
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False
PASSWORD_RESET_TIMEOUT = 3600

_HTTPS = BASE_URL.startswith("https:")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _HTTPS
SECURE_REDIRECT_EXEMPT = [r"^(?!admin|console)"]
# These two bind every other site of the domain, and are hard to take back.
SECURE_HSTS_INCLUDE_SUBDOMAINS = config.flag("CLOSIENT_HSTS_INCLUDE_SUBDOMAINS")
SECURE_HSTS_PRELOAD = config.flag("CLOSIENT_HSTS_PRELOAD")
# Advice to turn those two on.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _HTTPS else 0
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _HTTPS else None
CSRF_TRUSTED_ORIGINS = [BASE_URL]

# Served straight from the installed packages, so there is no collectstatic step.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 3600

LANGUAGE_CODE = "en"
# A language is offered once it is listed here and has a catalog in resolver/locale.
LANGUAGES = [
    ("en", "English"),
    ("de", "Deutsch"),
    ("es", "Español"),
    ("fr", "Français"),
    ("it", "Italiano"),
    ("nl", "Nederlands"),
    ("pl", "Polski"),
    ("pt", "Português"),
    ("sv", "Svenska"),
]
# Named here, so that it goes before the admin's catalogs.
LOCALE_PATHS = [Path(__file__).resolve().parents[1] / "resolver" / "locale"]
TIME_ZONE = "UTC"
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    # Each request has its own line, so Django's says something new only when it has an exception.
    "filters": {"raised": {"()": "django.utils.log.CallbackFilter", "callback": attrgetter("exc_info")}},
    "formatters": {"json": {"()": "closient.lib.web.logs.JsonFormatter"}},
    "root": {"handlers": ["stderr"], "level": "INFO"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "django.request": {"filters": ["raised"]},
        "axes": {"level": "ERROR"},
    },
}

UNFOLD = {
    "SITE_TITLE": "Closient",
    "SITE_HEADER": "Closient",
    "SITE_SYMBOL": "verified_user",
    "SITE_FAVICONS": [{"rel": "icon", "href": f"{STATIC_URL}closient/icon.svg"}],
    "STYLES": [f"{STATIC_URL}closient/staff.css"],
    "DASHBOARD_CALLBACK": "resolver.overview.dashboard.context",
    "SIDEBAR": {"navigation": "resolver.overview.sidebar.navigation"},
    "COLORS": {
        "primary": {
            "50": "#effaf7",
            "100": "#d5f3eb",
            "200": "#aee8da",
            "300": "#86dfcb",
            "400": "#63d3bb",
            "500": "#2fb098",
            "600": "#0f6b5c",
            "700": "#0d5d50",
            "800": "#0b4b41",
            "900": "#093a32",
            "950": "#08241f",
        }
    },
}
