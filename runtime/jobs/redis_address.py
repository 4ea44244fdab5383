"""One Redis address for two libraries, which spell TLS and Unix sockets differently."""

import ssl
from typing import Any
from urllib.parse import quote

import redis
from redis.connection import parse_url

from engine.errors import InputError

_CHECKS = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}
_TLS_OPTIONS = {
    "ssl_ca_certs",
    "ssl_certfile",
    "ssl_keyfile",
    "ssl_cert_reqs",
    "ssl_check_hostname",
}
_PARTS = {"connection_class", "host", "port", "path", "db", "username", "password"}
# The address stays out of every message, as it may hold a password.
_UNREADABLE = (
    "COASTLINE_REDIS_URL should look like redis://host:6379/0, rediss://host:6380/0 or "
    "unix:///run/redis.sock?db=0"
)


class RedisAddress:
    def __init__(self, url: str) -> None:
        try:
            self._parts: dict[str, Any] = dict(parse_url(url))
        except ValueError:
            raise InputError(_UNREADABLE) from None
        if not {"host", "path"} & set(self._parts):
            raise InputError(_UNREADABLE)
        self._is_tls = self._parts.get("connection_class") is redis.SSLConnection
        if unknown := set(self._parts) - _PARTS - (_TLS_OPTIONS if self._is_tls else set()):
            raise InputError(f"COASTLINE_REDIS_URL: this address takes no option {min(unknown)!r}")
        if self._is_tls:
            # Left to itself, Celery would trust any certificate.
            asked = self._parts.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
            if asked not in _CHECKS:
                raise InputError("COASTLINE_REDIS_URL: ssl_cert_reqs is required, optional or none")
            self._parts["ssl_cert_reqs"] = _CHECKS[asked]
            self._parts.setdefault("ssl_check_hostname", asked != "none")

    def client(self, **options: Any) -> redis.Redis:
        return redis.Redis(connection_pool=redis.ConnectionPool(**self._parts, **options))

    def celery_settings(self) -> dict[str, Any]:
        parts, db = self._parts, self._parts.get("db", 0)
        user, password = (quote(parts.get(name, ""), safe="") for name in ("username", "password"))
        login = f"{user}:{password}@" if password else ""
        if "path" in parts:
            return {"broker_url": f"redis+socket://{login}{quote(parts['path'])}?virtual_host={db}"}
        host = f"[{parts['host']}]" if ":" in parts["host"] else parts["host"]
        return {
            "broker_url": f"redis://{login}{host}:{parts.get('port', 6379)}/{db}",
            "broker_use_ssl": {n: parts[n] for n in _TLS_OPTIONS if n in parts} or False,
        }
