"""Checks a password against an LDAP directory, always over TLS. Needs the ldap extra."""

import logging
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import ldap3
from ldap3.core.exceptions import LDAPException, LDAPInvalidCredentialsResult
from ldap3.utils.conv import escape_filter_chars

from sitecore.accounts.directory import Directory, DirectoryError
from sitecore.accounts.models import Role, User, is_user_name

logger = logging.getLogger(__name__)

_SECONDS = 5
_FULL_NAMES = ("displayName", "cn")


@dataclass(frozen=True)
class _Person:
    username: str
    full_name: str
    roles: list[str]
    """Those whose group they are in."""


def authenticate(directory: Directory, name: str, password: str) -> User | None:
    """The account, made or brought up to date. Raises DirectoryError if no server can tell."""
    # A directory takes an empty password for an anonymous visit, and calls that a success.
    if not password or not is_user_name(name):
        return None
    person = _ask_any_server(directory, name, password)
    if person is None or (Role.MEMBER in directory.groups and not person.roles):
        return None
    user = User.objects.vouched_for(person.username)
    if not user.is_active or user.has_usable_password():
        return None
    # A role that has no group is the administrators' to give and take.
    kept = Role.MEMBER if user.role in directory.groups else user.role
    user.role = max([kept, *person.roles], key=Role.values.index)
    user.full_name = person.full_name or user.full_name
    user.save(update_fields=["role", "full_name"])
    return user


def _ask_any_server(directory: Directory, name: str, password: str) -> _Person | None:
    for url in directory.urls:
        try:
            with _connected(directory, url) as connection:
                return _ask(directory, connection, name, password)
        except (LDAPException, OSError) as error:
            logger.error("The directory at %s cannot be asked: %s", url, error)
    raise DirectoryError


def _ask(directory: Directory, connection: Any, name: str, password: str) -> _Person | None:
    key = directory.name_attribute
    wanted = f"({key}={escape_filter_chars(name)})"
    found = _search(connection, directory.base, wanted, ldap3.SUBTREE, [key, *_FULL_NAMES])
    if len(found) != 1:
        return None
    dn, entry = found[0]["dn"], found[0]
    # A directory matches loosely, and each spelling would have an account and tries of its own.
    username = next((each for each in _texts(entry, key) if each.lower() == name.lower()), None)
    if username is None:
        return None
    by_dn, by_name = escape_filter_chars(dn), escape_filter_chars(username)
    is_in = f"(|(member={by_dn})(uniqueMember={by_dn})(memberUid={by_name}))"
    roles = [
        role
        for role, group in directory.groups.items()
        if _search(connection, group, is_in, ldap3.BASE, [ldap3.NO_ATTRIBUTES])
    ]
    # As bytes, since ldap3 would normalise text, and might leave nothing of it.
    connection.user, connection.password = dn, password.encode()
    connection.authentication = ldap3.SIMPLE
    try:
        connection.bind(read_server_info=False)
    except LDAPInvalidCredentialsResult:
        return None
    full_name = next((text for each in _FULL_NAMES for text in _texts(entry, each)), "")
    return _Person(username, full_name.replace("\0", "")[:150], roles)


def _search(connection: Any, base: str, wanted: str, scope: str, keys: list[str]) -> list[Any]:
    connection.search(base, wanted, scope, attributes=keys, time_limit=_SECONDS)
    return [each for each in connection.response if each["type"] == "searchResEntry"]


def _texts(entry: Any, key: str) -> list[str]:
    return [value.decode(errors="replace") for value in entry["raw_attributes"].get(key) or ()]


@contextmanager
def _connected(directory: Directory, url: str) -> Iterator[Any]:
    tls = _VerifiedTls(directory.ca_file)
    server = ldap3.Server(url.rstrip("/"), tls=tls, get_info=ldap3.NONE, connect_timeout=_SECONDS)
    connection: Any = ldap3.Connection(
        server,
        directory.reader or None,
        directory.reader_password or None,
        auto_referrals=False,  # Or the password would follow them to any server.
        raise_exceptions=True,
        read_only=True,
        receive_timeout=_SECONDS,
    )
    try:
        connection.open(read_server_info=False)
        if not server.ssl and not connection.start_tls(read_server_info=False):
            raise ConnectionError("it does not offer StartTLS")
        connection.bind(read_server_info=False)
        yield connection
    finally:
        with suppress(LDAPException, OSError):
            connection.unbind()


class _VerifiedTls(ldap3.Tls):
    """Leaves the certificate and its name to Python. By itself, ldap3 accepts any."""

    def __init__(self, ca_file: str) -> None:
        super().__init__()
        self._context = ssl.create_default_context(cafile=ca_file or None)

    def wrap_socket(self, connection: Any, do_handshake: bool = False) -> None:
        host = connection.server.host
        connection.socket = self._context.wrap_socket(connection.socket, server_hostname=host)
