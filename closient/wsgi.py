import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "closient.settings")
_django = get_wsgi_application()

from closient.web.gate import Gate  # noqa: E402 - it needs the settings

application = Gate(_django)
