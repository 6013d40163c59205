"""nginx and slapd as Debian ships them, each a throwaway server on free loopback ports."""

import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest

from tests.servers import free_port
from tests.site_process import CHECKOUT

DEPLOY = CHECKOUT / "deploy"
HOST = "netune.example.org"
PATIENCE = 60


def program(name, package):
    if path := shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin"):
        return path
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"Needs the package {package}.")


def make_certificate(folder, names):
    """Writes fullchain.pem, which is its own authority, and key.pem."""
    folder.mkdir(exist_ok=True)
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "key.pem"]
    subject = ["-subj", "/CN=Test", "-addext", f"subjectAltName={names}"]
    command = [program("openssl", "openssl"), "req", "-x509", *key, *subject]
    subprocess.run([*command, "-out", "fullchain.pem"], cwd=folder, check=True, capture_output=True)
    return folder / "fullchain.pem"


def shipped_settings(*switched_on):
    """Those of deploy/netune.env as sh reads them, with some of its optional lines in force."""
    text = (DEPLOY / "netune.env").read_text()
    for prefix in switched_on:
        text = text.replace(f"#{prefix}", prefix)
    printed = subprocess.check_output(["sh", "-aec", f"{text}\nenv"], env={}, text=True)
    names = re.findall(r"^\w+(?==)", text, re.MULTILINE)
    return {name: re.search(f"^{name}=(.*)", printed, re.MULTILINE)[1] for name in names}


@contextmanager
def running(command, folder, port):
    log = folder / "server.log"
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as server:
        try:
            deadline = time.monotonic() + PATIENCE
            while not _listens(port):
                assert server.poll() is None, log.read_text()
                assert time.monotonic() < deadline
                time.sleep(0.02)
            yield
        finally:
            server.terminate()


def _listens(port):
    with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


@contextmanager
def nginx(folder, site_port, people=None):
    """The shipped configuration, with only ports and folders changed. Gives its two ports.

    With `people`, names and their passwords, it signs them in.
    """
    plain, secure = free_port(), free_port()
    make_certificate(folder / "tls", f"DNS:{HOST}")

    def install(name):
        text = re.sub(r"listen \[::\].*", "", (DEPLOY / name).read_text())
        text = text.replace("listen 80", f"listen 127.0.0.1:{plain}")
        text = text.replace("listen 443", f"listen 127.0.0.1:{secure}")
        text = text.replace("127.0.0.1:8000;", f"127.0.0.1:{site_port};")
        (folder / name).write_text(text.replace("/etc/netune", str(folder)))

    install("nginx.conf")
    if people:
        install("nginx-sign-in.conf")
        lines = (f"{name}:{{PLAIN}}{password}\n" for name, password in people.items())
        (folder / "htpasswd").write_text("".join(lines))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "main.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}"
        f"http {{ access_log off; {scratch} include {folder}/nginx.conf; }}"
    )
    with running([program("nginx", "nginx-light"), "-c", folder / "main.conf"], folder, secure):
        yield plain, secure


@contextmanager
def slapd(folder, entries, *, tls=True):
    """A directory of dc=example,dc=org that only those signed in may read. Gives its two ports."""
    server, loader = program("slapd", "slapd"), program("slapadd", "slapd")
    plain, secure = free_port(), free_port()
    lines = [
        f"include /etc/ldap/schema/{n}.schema" for n in ("core", "cosine", "inetorgperson", "nis")
    ]
    lines += ["modulepath /usr/lib/ldap", "moduleload back_mdb"]
    lines += ["allow bind_anon_dn"]  # An empty password then succeeds, as in Active Directory.
    urls = f"ldap://127.0.0.1:{plain}"
    if tls:
        lines += [f"TLSCertificateFile {make_certificate(folder, 'IP:127.0.0.1')}"]
        lines += [f"TLSCertificateKeyFile {folder}/key.pem", "security tls=1"]
        urls += f" ldaps://127.0.0.1:{secure}"
    lines += ["database mdb", "suffix dc=example,dc=org", f"directory {folder}", "dbnosync"]
    lines += ["access to attrs=userPassword by * auth", "access to * by users read by * auth"]
    settings = folder / "slapd.conf"
    settings.write_text("\n".join(lines) + "\n")
    subprocess.run([loader, "-f", settings], input=entries.encode(), check=True)
    with running([server, "-f", settings, "-h", urls, "-d", "0"], folder, plain):
        yield plain, secure
